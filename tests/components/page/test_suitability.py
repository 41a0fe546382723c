import pytest

from components.page.navigation import Site
from components.page.suitability import page_order
from pages import PAGES


@pytest.mark.parametrize(
    ("study", "second", "lacking"),
    [
        ("example:walking", "/gait", ["/responses", "/coupling"]),
        ("example:reflexes", "/responses", ["/gait", "/coupling"]),
        ("example:corticomuscular", "/coupling", ["/responses", "/gait"]),
        ("example:grip", "/chart", ["/gait", "/coupling"]),
        ("example:fatigue", "/chart", ["/responses", "/gait", "/coupling"]),
        ("", "/chart", []),
        ("study:gone", "/chart", []),
    ],
)
def test_the_pages_that_suit_a_study_lead(study, second, lacking):
    order = page_order(Site(PAGES), study)
    paths = [path for path, _ in order]
    assert sorted(paths) == sorted(page.path for page in PAGES)
    assert paths[:2] == ["/", second]
    assert [path for path, lacks in order if lacks] == lacking == paths[len(paths) - len(lacking) :]

import threading
import warnings

from analysis.formats.common.complaints import complaints


def test_another_threads_warning_is_not_taken_for_the_files():
    with complaints() as said:
        other = threading.Thread(target=warnings.warn, args=("theirs",))
        other.start(), other.join()
        warnings.warn("ours", stacklevel=1)
    assert said == ["ours"]

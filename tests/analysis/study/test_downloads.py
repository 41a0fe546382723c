import http.client
import ssl
import urllib.error
import urllib.request

import pytest

from analysis import InputError
from analysis.study.storage.downloads import download
from analysis.study.storage.workspace import Workspace
from tests.support import TOKEN


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (urllib.error.URLError(ssl.SSLCertVerificationError()), "certificate could not be verified"),
        (urllib.error.URLError(ssl.SSLError()), "no secure connection"),
        (http.client.IncompleteRead(b""), "broke off"),
    ],
)
def test_a_failure_that_is_not_being_offline_names_its_cause(home, monkeypatch, error, said):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(urllib.request, "urlopen", fail)
    with pytest.raises(InputError, match=said) as raised:
        download("ecg", Workspace(home), TOKEN)
    assert "offline" not in str(raised.value)

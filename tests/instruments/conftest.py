import pytest

from tests.instruments.emulators import PtyEmulator, SocketEmulator, needs_pty


@pytest.fixture(params=[SocketEmulator, pytest.param(PtyEmulator, marks=needs_pty)], ids=["socket", "pty"])
def link(request):
    return request.param

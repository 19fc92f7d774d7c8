"""The Python side of the live figures. The rest is in tests/browser/live."""

import pytest

from pwsgd_lite.teaching import live, live_figure
from pwsgd_lite.teaching.live.bundle import bundle


@pytest.mark.parametrize("name", live.NAMES)
def test_the_book_gets_a_script_and_a_still(name, published):
    live_figure(name, caption="A caption.", alt="A description.")
    (output,) = published
    assert output["image/png"]
    assert 'alt="A description."' in output["text/html"]
    assert output["text/html"].count("</script") == 1


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(ValueError, match="outlier"):
        live_figure("inlier", caption="A caption.", alt="A description.")


def test_an_import_that_cannot_be_bundled_is_named(tmp_path):
    (tmp_path / "view.js").write_text('import * as all from "./maths.js";')
    with pytest.raises(ValueError, match=r"view.js has 'import \* as all"):
        bundle(tmp_path / "view.js")

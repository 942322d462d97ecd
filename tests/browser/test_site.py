"""The exported course, opened from disk with the network off."""

import subprocess
import sys

from tests.browser.driver import ROOT

FAULTS = r"""() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const words = document.querySelector('main').cloneNode(true);
    words.querySelectorAll('pre, code, .output, svg').forEach((node) => node.remove());
    return {
        pictures: all('img').filter((i) => !i.naturalWidth || !i.alt).map((i) => i.alt),
        glyphs: all('use').map((u) => u.getAttribute('href').slice(1))
            .filter((id) => !document.getElementById(id) || /_0$/.test(id)),
        tex: words.textContent.match(/.{0,30}(\$|\\[a-z]{2}|\*\*).{0,30}/g) ?? [],
        wide: document.documentElement.scrollWidth > innerWidth ? ['page'] : [],
    };
}"""


def test_every_page_opens_whole_offline_and_fits_on_paper(browser, tmp_path):
    command = [sys.executable, "-m", "teachkit", "export", str(tmp_path), "--solutions"]
    subprocess.run(command, check=True, capture_output=True)
    names = {path.name for path in tmp_path.iterdir()}
    assert names == {"index.html", *(f"{p.stem}.html" for p in ROOT.glob("notebooks/*.ipynb"))}

    a4 = {"width": 658, "height": 986}  # within the margins
    with browser.new_context(offline=True, viewport=a4) as context:
        page, requests = context.new_page(), []
        page.emulate_media(media="print")
        page.on("request", lambda request: requests.append(request.url))
        for name in sorted(names):
            page.goto((tmp_path / name).as_uri())
            assert {kind: found for kind, found in page.evaluate(FAULTS).items() if found} == {}, (
                name
            )
            links = page.eval_on_selector_all("a", "all => all.map((a) => a.getAttribute('href'))")
            assert {link.partition("#")[0] for link in links if ":" not in link} <= names
            assert name == "index.html" or page.locator("svg.maths").count()
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []

"""Times a page in Chromium: opening it, and searching in it. `python browser.py PAGE` prints the figures."""

import shutil
import sys
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

SEARCHES = ["late", "hold", "101521", "sale eur xyzfr", "14.400,50", "DEZZ0000"]
# From the keystroke until the answer has been painted, the pause for further typing included.
TIME_A_SEARCH = """async words => {
  const input = document.querySelector('input[type=search]'), output = document.querySelector('output');
  const frame = () => new Promise(requestAnimationFrame), start = performance.now();
  input.value = words;
  input.dispatchEvent(new Event('input'));
  while (!output.textContent.includes(words)) await frame();
  await frame();
  return performance.now() - start;
}"""


def main(path: str) -> None:
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not chromium:
        print("- Chromium is not installed, so the page is not timed.")
        return
    openings, slowest = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for _ in range(5):
            page = browser.new_page()
            start = time.perf_counter()
            page.goto(Path(path).resolve().as_uri())
            page.locator(".rows td").first.wait_for()
            openings.append(time.perf_counter() - start)
            slowest.append(max(page.evaluate(TIME_A_SEARCH, words) for words in SEARCHES) / 1000)
            page.close()
    print(f"- It opens in {median(openings):.1f} s, and the slowest of six searches takes {median(slowest):.2f} s.")


if __name__ == "__main__":
    main(sys.argv[1])

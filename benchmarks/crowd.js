// Runs in each tab of crowd.py: types each target in turn, and notes what came back and how soon.
async ({ targets, gap, seconds, patience }) => {
  const find = (selector) => document.querySelector(selector);
  const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));
  const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const isIdle = () => find('[data-test-script-state="notRunning"]');
  document.body.style.display = "none"; // laying out and painting would take the server's cores

  const send = WebSocket.prototype.send;
  WebSocket.prototype.send = function (data) {
    window.sentAt ??= performance.now();
    send.call(this, data);
  };

  const changes = [];
  const end = performance.now() + 1000 * seconds;
  await sleep(1000 * gap * Math.random());
  for (const target of targets) {
    if (performance.now() > end) break;
    const box = find('input[aria-label="Availability target (%)"]');
    const address = location.href;
    setValue.call(box, target);
    box.dispatchEvent(new Event("input", { bubbles: true }));
    const typed = performance.now();
    window.sentAt = null;
    const taken = () => (performance.now() - (window.sentAt ?? typed)) / 1000;
    // Enter does nothing until a busy page has taken in what was typed.
    while (!window.sentAt && taken() < patience) {
      box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
      await sleep(50);
    }
    while ((location.href === address || !isIdle()) && taken() < patience) await sleep(15);
    const waited = taken();
    // The address changes before the page is redrawn, so it is read only after the pause.
    await sleep(1000 * gap * (0.5 + Math.random()));
    changes.push({
      target,
      seconds: waited,
      address: location.href,
      answer: find(".st-key-answer")?.textContent ?? "",
      error: find('[data-testid="stException"]')?.textContent ?? "",
    });
  }
  return changes;
}

"""Makes every press count on the buttons that people press quickly, such as Next and Undo.

Streamlit merges presses that come faster than its runs. So the browser holds back a press that is made during a run,
and makes it once that run has ended.
"""

COUNTED = "counted"
"""The key of such a button must start with this and a hyphen."""
HTML = f"""<script>
if (!window.heldPresses) {{
  const held = window.heldPresses = [];
  const isBusy = () => /^(running|rerunRequested)$/.test(document.querySelector(".stApp")?.dataset.testScriptState);
  // The page shows that a press has started a run only a moment later. It is waited for, but not for ever.
  const MOST_MILLISECONDS = 2000;
  let pressedAt = -Infinity;
  new MutationObserver(() => {{ if (isBusy()) pressedAt = -Infinity; }})
    .observe(document.querySelector(".stApp"), {{attributeFilter: ["data-test-script-state"]}});
  const isFree = () => !isBusy() && performance.now() - pressedAt > MOST_MILLISECONDS;

  addEventListener("click", event => {{
    const box = event.target.closest('[class*="st-key-{COUNTED}-"] button')?.closest('[class*="st-key-{COUNTED}-"]');
    if (box && event.isTrusted && (held.length || !isFree())) {{
      held.push([...box.classList].find(name => name.startsWith("st-key-")));
      event.stopImmediatePropagation();
    }} else if (box) {{
      pressedAt = performance.now();
    }}
  }}, true);
  // A button is found anew, as the run may have replaced it.
  setInterval(() => held.length && isFree() && document.querySelector(`.${{held.shift()}} button`)?.click(), 20);
}}
</script>"""

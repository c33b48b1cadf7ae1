"use strict";

for (const block of document.querySelectorAll(".entries")) {
  const search = block.querySelector("input");
  const total = block.querySelector("output");
  const everything = total.textContent;
  const rows = Array.from(block.querySelectorAll("tbody > tr"), (row) => ({
    row,
    // Without the diagram, whose labels would match nearly anything.
    text: Array.from(row.querySelectorAll("td > :not(details)"), (part) => part.textContent)
      .join(" ")
      .toLowerCase(),
  }));

  const filter = () => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    let shown = 0;
    for (const { row, text } of rows) {
      row.hidden = !words.every((word) => text.includes(word));
      if (!row.hidden) shown += 1;
    }
    total.textContent = words.length ? `${shown} of ${everything}` : everything;
  };
  search.addEventListener("input", filter);

  // A link to an entry must work even while a search hides its row.
  block.closest("section").addEventListener("click", (event) => {
    if (event.target.closest("a.id") && search.value) {
      search.value = "";
      filter();
    }
  });
}

for (const button of document.querySelectorAll(".paste button")) {
  const line = button.previousElementSibling;
  button.hidden = false;
  button.addEventListener("click", async () => {
    let isCopied = true;
    try {
      await navigator.clipboard.writeText(line.textContent);
    } catch {
      // A page that is served over plain HTTP has no clipboard object.
      getSelection().selectAllChildren(line);
      isCopied = document.execCommand("copy");
    }
    button.textContent = isCopied ? "Copied" : "Selected";
  });
  button.addEventListener("blur", () => (button.textContent = "Copy"));
}

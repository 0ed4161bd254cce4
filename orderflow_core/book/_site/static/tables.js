// A table that is too wide for the screen becomes a list, with a block for each row.
addEventListener("load", async () => {
  const tables = [...document.querySelectorAll("article table.table:has(thead):not(.results *)")];
  for (const table of tables) {
    const headings = [...table.tHead.rows[0].cells].map((cell) => cell.innerText.trim());
    // The stylesheet writes a heading beside each entry, and cannot write a formula.
    if (table.tHead.querySelector(".math")) continue;
    for (const cell of table.querySelectorAll("tbody td")) cell.dataset.heading = headings[cell.cellIndex];
    table.classList.add("stackable");
  }

  function fit() {
    for (const table of tables) table.classList.remove("stacked");
    const wide = tables.filter((table) =>
      table.matches(".stackable") && table.parentElement.scrollWidth > table.parentElement.clientWidth + 1);
    for (const table of wide) table.classList.add("stacked");
  }

  await window.MathJax?.startup?.promise;
  fit();
  let width = innerWidth; // A phone changes its height as it scrolls, which needs nothing.
  addEventListener("resize", () => {
    if (innerWidth !== width) fit();
    width = innerWidth;
  });
});

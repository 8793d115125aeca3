// Fit tables and figures to a phone. This adds the markup that site.css styles.

const SENTENCE = 45; // A cell with more characters than this is prose, and needs a wide column.
const MOST_LABELS = 5; // A table with more columns than this reads better as a grid, even if it holds prose.

// On a narrow screen, each row of such a table becomes a short list, with the column's name before each cell.
function labelProse(table) {
  const names = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent.trim());
  const cells = [...table.querySelectorAll("tbody td")];
  const hasProse = cells.some((cell) => cell.textContent.trim().length > SENTENCE);
  if (!hasProse || names.length < 2 || names.length > MOST_LABELS) return;
  table.classList.add("prose");
  for (const cell of cells) {
    cell.dataset.column = names[cell.cellIndex];
    cell.classList.toggle("blank", cell.textContent.trim() === "");
  }
}

// The table scrolls without its caption, and a line above it says so whenever it does not fit.
function addScroller(table) {
  const hint = document.createElement("p");
  hint.className = "scroll-hint";
  hint.textContent = "Scroll sideways for more columns →";
  const scroller = document.createElement("div");
  scroller.className = "scroller";
  table.before(hint, scroller);
  scroller.append(table);

  function update() {
    hint.hidden = scroller.scrollWidth <= scroller.clientWidth + 1;
  }
  update();
  const observer = new ResizeObserver(update);
  observer.observe(scroller);
  observer.observe(table);
}

// A figure's labels are tiny on a phone, so a tap opens it at its full size.
function linkToFullSize(image) {
  if (image.closest("a")) return;
  const link = document.createElement("a");
  link.href = image.src;
  image.before(link);
  link.append(image);
}

document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("article table.dataframe, article table.docutils")) {
    labelProse(table);
    addScroller(table);
  }
  document.querySelectorAll("article img").forEach(linkToFullSize);
});

// A click on a heading sorts by its column, and another reverses that. Empty cells go last either way.
const table = document.querySelector(".sortable");
const collator = new Intl.Collator("en", { numeric: true });

function valueIn(row, column) {
  const last = row.cells[row.cells.length - 1];
  const isLastColumn = column === table.tHead.rows[0].cells.length - 1;
  const cell = isLastColumn ? last : row.cells[column];
  if (!cell || (cell.colSpan > 1 && !isLastColumn)) return "";
  const number = cell.dataset.number;
  return number === undefined ? cell.textContent.trim() : Number(number.replace("inf", "Infinity"));
}

function compare(a, b) {
  if (typeof a === "number" && typeof b === "number") return (a > b) - (a < b);
  return collator.compare(String(a), String(b));
}

table.tHead.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (!heading) return;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = table.tBodies[0];
  const entries = Array.from(body.rows, (row) => [valueIn(row, heading.cellIndex), row]);
  entries.sort(([a], [b]) => (a === "") - (b === "") || sign * compare(a, b));
  body.replaceChildren(...entries.map(([, row]) => row));
});

for (const table of document.querySelectorAll("table.long")) {
  const body = table.tBodies[0], rows = [...body.rows];
  const filter = Object.assign(document.createElement("input"), {type: "search", placeholder: "Filter these rows", ariaLabel: "Filter these rows"});
  filter.addEventListener("input", () => {
    const words = filter.value.toLowerCase().split(" ");
    for (const row of rows) {
      const text = row.textContent.toLowerCase();
      row.hidden = !words.every(word => text.includes(word));
    }
  });
  table.parentElement.before(filter);
  const headers = [...table.tHead.rows[0].cells], text = new Intl.Collator("en");
  // Counts sort by value. Alert numbers are hexadecimal, so the digits in them must not.
  const count = cell => /^[\d,]+$/.test(cell) ? cell.replaceAll(",", "").padStart(8, "0") : cell;
  const order = (a, b) => text.compare(count(a), count(b));
  headers.forEach((header, column) => {
    const button = document.createElement("button");
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const way = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = way === 1 ? "ascending" : "descending";
      body.append(...rows.toSorted((a, b) => way * order(a.cells[column].textContent, b.cells[column].textContent)));
    });
  });
}

// Tables. A column is { title, cell(row), kind?, key?(row), descending? }; one with a key can be sorted.

function tableRow(columns, row, attributes = {}) {
  return element("tr", attributes, ...columns.map((column) => element("td", { class: column.kind ?? null }, column.cell(row))));
}

function heading(column, content) {
  return element("th", { scope: "col", class: column.kind ? "text" : null, title: column.title }, content);
}

function scrolling(headings, body) {
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings)), body);
  return element("div", { class: "scroller" }, table);
}

function plainTable(columns, rows) {
  const body = element("tbody", {}, ...rows.map((row) => tableRow(columns, row)));
  return scrolling(columns.map((column) => heading(column, column.title)), body);
}

/** Only one page of rows is in the document, however many there are. */
class PagedTable {
  constructor(columns, { size, empty, rowAttributes = () => ({}) }) {
    Object.assign(this, { columns, size, empty, rowAttributes, rows: [], page: 0, order: null });
    this.headings = columns.map((column) => {
      const title = shortened(column.title);
      return heading(column, column.key ? button(title, () => this.sortBy(column)) : title);
    });
    this.body = element("tbody");
    this.position = element("span", { class: "note" });
    const turns = [["«", "First", -Infinity], ["‹", "Previous", -1], ["›", "Next", 1], ["»", "Last", Infinity]];
    this.turns = turns.map(([sign, name, step]) => {
      const node = button(sign, () => this.turnTo(this.page + step), { "aria-label": `${name} page` });
      return { node, step };
    });
    const controls = element("div", { class: "segments" }, ...this.turns.map((turn) => turn.node));
    this.pager = element("div", { class: "bar pager" }, this.position, controls);
    this.node = element("div", {}, scrolling(this.headings, this.body), this.pager);
  }

  get lastPage() {
    return Math.max(0, Math.ceil(this.rows.length / this.size) - 1);
  }

  show(rows) {
    this.rows = [...rows];
    if (this.order) {
      const { column: { key }, sign } = this.order;
      this.rows.sort((a, b) => sign * ((key(a) > key(b)) - (key(a) < key(b))));
    }
    this.turnTo(0);
  }

  sortBy(column) {
    const first = column.descending ? -1 : 1;
    this.order = { column, sign: this.order?.column === column ? -this.order.sign : first };
    for (const node of this.headings) node.removeAttribute("aria-sort");
    this.headings[this.columns.indexOf(column)].setAttribute("aria-sort", this.order.sign > 0 ? "ascending" : "descending");
    this.show(this.rows);
  }

  reveal(row) {
    const place = this.rows.indexOf(row);
    this.turnTo(place < 0 ? this.page : Math.floor(place / this.size));
  }

  turnTo(page) {
    this.page = clamp(page, 0, this.lastPage);
    const start = this.page * this.size;
    const shown = this.rows.slice(start, start + this.size);
    this.body.replaceChildren(...shown.map((row) => tableRow(this.columns, row, this.rowAttributes(row))));
    if (!shown.length) {
      this.body.append(element("tr", {}, element("td", { class: "text note", colspan: this.columns.length }, this.empty)));
    }
    this.pager.hidden = this.lastPage === 0;
    this.position.textContent = `${plainNumber(start + 1)}–${plainNumber(start + shown.length)} of ${plainNumber(this.rows.length)}`;
    // Not `disabled`, which would drop the keyboard's focus on reaching the end.
    for (const { node, step } of this.turns) node.setAttribute("aria-disabled", this.page === (step < 0 ? 0 : this.lastPage));
  }
}

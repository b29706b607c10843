// The journal's subproblems, one a row.

function subproblemColumns() {
  const goal = ({ objective }) => (objective === null ? "weighted sum" : shortened(objectives[objective].name));
  const bounds = (row) => objectives
    .filter(({ k }) => row.bounds[k] !== null)
    .map(({ k, name, maximised }) => `${shortened(name)}\u00a0${maximised ? "≥" : "≤"}\u00a0${shortNumber(row.bounds[k])}`)
    .join(", ");
  const outcome = (row) => row.outcome.replaceAll("_", " ") + (row.remark ? `: ${row.remark}` : "");
  const showPoint = (point) => {
    select(point - 1);
    byId("plan").scrollIntoView({ block: "nearest" });
  };
  return [
    { title: "Record", kind: "text", key: (row) => row.number, cell: (row) => `${row.number}` },
    { title: "Optimises", kind: "text", key: goal, cell: goal },
    { title: "Subject to", kind: "text", cell: (row) => bounds(row) || "no bounds" },
    { title: "Outcome", kind: "text", key: (row) => row.outcome, cell: outcome },
    { title: "Point", key: (row) => row.point ?? Infinity, cell: ({ point }) => point && button(`${point}`, () => showPoint(point)) },
    { title: "Solves", descending: true, key: (row) => row.solves, cell: (row) => `${row.solves}` },
    { title: "Time", descending: true, key: (row) => row.seconds, cell: (row) => duration(row.seconds) },
  ];
}

function startSubproblems() {
  const rows = run.subproblems.map(([number, objective, bounds, outcome, point, solves, seconds, remark]) => (
    { number, objective, bounds, outcome, point, solves, seconds, remark }
  ));
  if (!rows.length) return;
  const table = new PagedTable(subproblemColumns(), { size: 15 });
  table.show(rows);
  const { records } = run.summary;
  const section = byId("subproblems");
  section.querySelector("summary").textContent = counted(records, "subproblem");
  section.open = !allPoints.length;
  fill("subproblems", table.node, note(rows.length < records ? `These are the last ${plainNumber(rows.length)}; journal.jsonl has them all.` : ""));
}

// Builds the page.

startVerdict();
if (allPoints.length) {
  byId("explorer").hidden = false;
  startFilters();
  startPoints();
  startPlan();
  startViews();
}
startCourse();
startSubproblems();

// Searches and sorts the table whose rows are in the element "rows". Each column there is its different texts in rising
// order, and for each row the place of its text.
"use strict";
{
  const page = 100;
  const columns = JSON.parse(document.getElementById("rows").textContent);
  const box = document.getElementById("searched");
  const [search, more] = [box.querySelector("input"), box.querySelector("button.more")];
  const [headings, body] = [[...box.querySelectorAll("th")], box.querySelector("tbody")];
  const ranked = columns[0].places.map((_, row) => row);
  const folded = columns.map((column) => column.texts.map((text) => text.toLowerCase()));
  let [order, shown] = [ranked, body.rows.length];

  const holds = (row, word) => columns.some((column, at) => folded[at][column.places[row]].includes(word));
  const count = (number) => number.toLocaleString("en");

  function draw() {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = order.filter((row) => words.every((word) => holds(row, word)));
    body.replaceChildren();
    for (const row of found.slice(0, shown)) {
      const line = body.insertRow();
      for (const column of columns) {
        const cell = line.insertCell();
        cell.textContent = column.texts[column.places[row]];
        cell.className = column.style;
      }
    }
    box.querySelector("output").textContent = `${count(body.rows.length)} of ${count(found.length)} rows`;
    more.hidden = found.length <= shown;
  }

  function sort(heading, places) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    order = [...ranked].sort((first, second) => sign * (places[first] - places[second]));
    draw();
  }

  headings.forEach((heading, at) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    button.addEventListener("click", () => sort(heading, columns[at].places));
    heading.append(button);
  });
  search.addEventListener("input", draw);
  more.addEventListener("click", () => {
    shown += page;
    draw();
  });
  search.hidden = false;
  draw();
}

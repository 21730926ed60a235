// Dropping a file, and refusing one that is too large before it is sent. Every page works without this.
"use strict";

const input = document.querySelector(".drop input");
if (input) {
  const zone = input.closest(".drop");
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");

  input.addEventListener("change", () => {
    const file = input.files[0];
    const limit = Number(input.dataset.maxBytes);
    const message = `This gateway takes at most ${limit.toLocaleString("en")} bytes. Split the file.`;
    input.setCustomValidity(file && file.size > limit ? message : "");
    if (input.reportValidity() && file && "submits" in zone.dataset) input.form.requestSubmit();
  });
  // A chosen file would go before the text, also one that was refused or that the Back button has kept.
  input.form.elements.text?.addEventListener("input", () => {
    input.value = "";
    input.setCustomValidity("");
  });

  // Anywhere on the page, since a near miss would make the browser leave it and show the file.
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    zone.classList.remove("over");
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    input.files = first.files;
    input.dispatchEvent(new Event("change"));
  });
}

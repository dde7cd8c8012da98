// Paper has no folds, so open them for printing, and shut them again afterwards.
// Hints and solutions are left as the reader has them, so that a printed lesson can be handed out.
const spoilers = /^(Hint|Show the solution)/;
let opened = [];
window.addEventListener("beforeprint", () => {
  const shut = [...document.querySelectorAll("article details:not([open])")];
  opened = shut.filter((fold) => !spoilers.test(fold.querySelector("summary").textContent));
  opened.forEach((fold) => (fold.open = true));
});
window.addEventListener("afterprint", () => opened.forEach((fold) => (fold.open = false)));

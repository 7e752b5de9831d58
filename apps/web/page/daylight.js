// Runs before the page is first drawn, which a module would not, so that night has no white flash.
// screen.js takes over from it.
{
  let isNight = matchMedia("(prefers-color-scheme: dark)").matches;
  try {
    isNight = JSON.parse(localStorage.getItem("rx406.night") ?? `${isNight}`) === true;
  } catch {
    // The browser refuses storage.
  }
  document.documentElement.classList.toggle("night", isNight);
}

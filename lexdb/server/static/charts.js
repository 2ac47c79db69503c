// A chart as PNG, which the browser paints from its SVG.
import { complain, on } from "./page.js";

const SCALE = 3; // for print
const LONGEST_SIDE = 16000; // in pixels; browsers paint none longer

async function paint(address) {
  const image = new Image();
  image.src = address;
  await image.decode();
  const scale = Math.min(SCALE, LONGEST_SIDE / image.height);
  const canvas = document.createElement("canvas");
  canvas.width = image.width * scale;
  canvas.height = image.height * scale;
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}

on("click", "[data-png]", async (button) => {
  try {
    const href = URL.createObjectURL(await paint(button.dataset.png));
    Object.assign(document.createElement("a"), { href, download: button.dataset.name }).click();
  } catch {
    complain(button.closest(".heading"), "The browser could not paint the chart. Download it as SVG.");
  }
});

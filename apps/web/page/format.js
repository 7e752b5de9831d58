// Values for people to read. A value that is null gives null.

const METRES_PER_NAUTICAL_MILE = 1852;

const known = (write) => (value) => (value == null ? null : write(value));

export const join = (parts, separator = " · ") => parts.filter(Boolean).join(separator);

export const words = known((key) => key.replaceAll("_", " "));

export const quantity = (value, decimals, unit) =>
  value == null ? null : `${value.toFixed(decimals)} ${unit}`;

export const duration = known((seconds) => {
  const whole = Math.max(0, Math.floor(seconds));
  if (whole < 120) return `${whole} s`;
  if (whole < 7200) return `${Math.floor(whole / 60)} min`;
  if (whole < 172800) return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
  return `${Math.floor(whole / 86400)} days`;
});

export const distance = known((metres) =>
  metres < 1000 ? `${Math.round(metres)} m` : `${Number((metres / 1000).toFixed(metres < 1e4 ? 2 : 1))} km`,
);

export const nauticalMiles = known((metres) => quantity(metres / METRES_PER_NAUTICAL_MILE, 1, "NM"));

export const bearing = known((degrees) => `${String(Math.round(degrees) % 360).padStart(3, "0")}° true`);

export const megahertz = known((hertz) => quantity(hertz / 1e6, 4, "MHz"));

export const time = known((iso) => `${iso.slice(0, 10)} ${iso.slice(11, 19)} UTC`);

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const category = (name) => (name === "cancellation" ? "CANCELLED" : name.toUpperCase());

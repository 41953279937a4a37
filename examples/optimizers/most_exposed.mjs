// Retrofit first where a dollar keeps the most people home, over the training tornadoes.
import { readFileSync } from "node:fs";

const { problem, data, draws } = JSON.parse(readFileSync(0, "utf8"));

const chance = new Map();
for (const { hit, probability } of draws) {
  for (const location of hit) chance.set(location, (chance.get(location) ?? 0) + probability);
}
const unaided = data.options.filter((row) => row.recovery_cost === 0);
const bare = new Map(unaided.filter((row) => row.retrofit === "none").map((row) => [row.location, row]));
const saving = (row) =>
  (chance.get(row.location) ?? 0) * (bare.get(row.location).dislocated - row.dislocated) -
  row.retrofit_dislocated;

const offers = unaided.filter((row) => saving(row) > 0);
offers.sort((a, b) => saving(b) * a.retrofit_cost - saving(a) * b.retrofit_cost);
const chosen = new Map();
let left = data.budget;
for (const row of offers) {
  if (!chosen.has(row.location) && row.retrofit_cost <= left) {
    chosen.set(row.location, row.retrofit);
    left -= row.retrofit_cost;
  }
}
console.error(`${left} of the budget is left`); // the log; standard output is for the plan alone
console.log(JSON.stringify({ format: 1, problem, plan: { retrofit: Object.fromEntries(chosen) } }));

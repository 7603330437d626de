// new Worker("worker.js", { type: "module" }).postMessage([...input.files]);
import init, { Intake, Session } from "./node_modules/trilane/index.js";

onmessage = async ({ data: files }) => {
  await init();
  const intake = new Intake();
  for (const file of files) intake.add(file.name, file); // streamed, never whole in memory
  const solution = new Session(intake).solve({}, undefined, (share) => postMessage({ share }));
  postMessage({ answer: solution.answer() });
};

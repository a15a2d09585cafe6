import { type Reply, TASKS, type Tasks } from "./tasks.js";
import { messageOf } from "./wording.js";

const reply = (message: Reply): void => postMessage(message);

addEventListener("message", async ({ data }: MessageEvent<{ task: keyof Tasks; input: never }>) => {
  let reported = 0;
  const onProgress = (progress: number): void => {
    if (progress < reported + 0.005) return;
    reported = progress;
    reply({ progress });
  };
  const onNote = ({ message }: { message: string }): void => reply({ note: message });
  try {
    reply({ value: await TASKS[data.task](data.input, { onProgress, onNote }) });
  } catch (error) {
    reply({ error: messageOf(error) });
  }
});

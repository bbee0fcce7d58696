// What the user has asked of a runner, and the changes that it can propose.
import { content, demand, path, whole } from "./arguments.js";
import { send } from "./basic.js";
import host from "./host.js";

export const requests = Object.freeze({
  options: () => host.options() ?? {},
  testName: () => host.testName(),
  testFile: () => host.testFile(),
  fileBytes: () => host.fileBytes(),
  isAssigned: () => host.isAssigned(),
  isListing: () => host.isListing(),
  isUpdating: () => host.isUpdating(),
  propose(start, end, text) {
    host.propose(whole("start", start), whole("end", end), demand(typeof text === "string", "text", "a string", text));
  },
  proposeFile: (name, bytes) => host.proposeFile(path(name), content(bytes)),
  proposeRemoval: (name) => host.proposeRemoval(path(name)),
  hintUpdate: () => send("hintUpdate", { info: [JSON.parse(host.updateHint())] }),
});

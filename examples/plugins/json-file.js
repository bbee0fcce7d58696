// A tool that checks a JSON file: it must parse, and have at least what `like` has.
// examples/json.test.js uses it. To call it from TOML, add to provebox.toml:
//   tools.json-file = "plugins/json-file.js"
import { context, fail, like, readFile } from "provebox";

export default function jsonFile({ path, like: expected = {} }) {
  return context(() => {
    let data;
    try {
      data = JSON.parse(readFile(path));
    } catch (error) {
      return fail(`${path} is JSON`, error.message);
    }
    return like(data, expected, `${path} has the expected data`);
  });
}

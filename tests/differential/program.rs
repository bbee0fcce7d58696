//! Random test programs, as JSON that a player in each language interprets.
//!
//! A program is a list of steps. `do` names the step; the other keys are its arguments.

use fastrand::Rng;
use serde_json::{Value, json};

const PIECES: &[&str] =
    &["a", "name", "0", " ", "#", " # TODO", "# skip", "\\", "\\#", "é", "日本", "{", "\n", "\n\n"];

pub fn generate(rng: &mut Rng) -> Value {
    let failure_rate = rng.choice([0.0, 0.0, 0.3]).unwrap();
    Generator { rng, failure_rate }.hub(0, None).into()
}

struct Generator<'a> {
    rng: &'a mut Rng,
    failure_rate: f64,
}

impl Generator<'_> {
    /// The steps of a file or a subtest.
    fn hub(&mut self, depth: u32, todo: Option<&str>) -> Vec<Value> {
        if self.rng.u8(..15) == 0 {
            return vec![json!({"do": "skip_all", "reason": self.line()})];
        }
        let mut steps = self.steps(depth, todo);
        let count = assertions(&steps) + usize::from(self.rng.f64() < self.failure_rate);
        let plan = json!({"do": "plan", "count": count});
        match self.rng.u8(..4) {
            0 if count > 0 => steps.insert(0, plan),
            1 if count > 0 => steps.push(plan),
            _ => {}
        }
        steps
    }

    fn steps(&mut self, depth: u32, todo: Option<&str>) -> Vec<Value> {
        let least = usize::from(self.failure_rate == 0.0);
        (0..self.rng.usize(least..6)).map(|_| self.step(depth, todo)).collect()
    }

    fn step(&mut self, depth: u32, todo: Option<&str>) -> Value {
        let (name, reason) = (self.text(), self.line());
        match self.rng.u8(..if depth < 3 { 100 } else { 65 }) {
            0 => json!({"do": "bail", "reason": reason}),
            1..8 => json!({"do": "note", "name": name}),
            8..15 => json!({"do": "diag", "name": name}),
            15..25 => json!({"do": "skip", "name": name, "reason": reason}),
            25..65 => {
                let pass = self.rng.f64() >= if todo.is_some() { 0.5 } else { self.failure_rate };
                // In a subtest, Test2 shows an inherited todo for `ok`, but not for `fail`.
                json!({"do": "ok", "pass": pass, "name": name, "legacy": todo.is_some() || self.rng.bool()})
            }
            65..76 => {
                // Which of two nested reasons Test2 prints depends on the event's class.
                let reason = todo.unwrap_or(&reason);
                json!({"do": "todo", "reason": reason, "steps": self.steps(depth + 1, Some(reason))})
            }
            76..88 => json!({"do": "buffered", "name": name, "steps": self.hub(depth + 1, todo)}),
            _ => json!({"do": "streamed", "name": name, "steps": self.hub(depth + 1, todo)}),
        }
    }

    fn text(&mut self) -> String {
        (0..self.rng.usize(1..4)).map(|_| *self.rng.choice(PIECES).unwrap()).collect()
    }

    /// Test2 lets a line break in a reason start a line of TAP, and provebox does not.
    fn line(&mut self) -> String {
        self.text().replace('\n', "n")
    }
}

fn assertions(steps: &[Value]) -> usize {
    let count = |step: &Value| match step["do"].as_str() {
        Some("todo") => assertions(step["steps"].as_array().unwrap()),
        Some("ok" | "skip" | "buffered" | "streamed") => 1,
        _ => 0,
    };
    steps.iter().map(count).sum()
}

//! The grammar in `rules/`, and the text that it yields.
//!
//! A rule is a name at the start of a line, and its alternatives are indented below it. Each has a
//! weight, any conditions, an arrow and a template, which may go on in the next lines. A line that
//! begins with `~` is a comment.
//!
//! ```text
//! expression
//!     5 → ‹0..9›
//!     2 nests !decimal → ‹expression› ‹expression› ‹+ - *›
//! ```
//!
//! The condition `name` holds if that variable is set, and `!name` if it is not. `nests` holds until
//! the program's depth of nesting is used up. A template is Mouse text, with `⏎` for a line break,
//! and these holes:
//!
//! | Hole          | Becomes                                                                  |
//! | ------------- | ------------------------------------------------------------------------ |
//! | `‹name›`      | The text of that variable, or else of that rule                          |
//! | `‹a b c›`     | One of the words                                                         |
//! | `‹"text"›`    | That text, which is of use after `=`                                     |
//! | `‹0..9›`      | A number in the range, ends included                                     |
//! | `‹name×1..3›` | That many texts of the rule                                              |
//! | `‹v=hole›`    | Nothing. It sets `v` for the rest of the template and the rules it uses. |
//! | `‹v≠a b c›`   | The same, with a word that no variable holds, if there is one            |

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::random::Random;

const RULES: [&str; 10] = [
    include_str!("rules/programs.txt"),
    include_str!("rules/statements.txt"),
    include_str!("rules/macros.txt"),
    include_str!("rules/loops.txt"),
    include_str!("rules/numbers.txt"),
    include_str!("rules/sweeps.txt"),
    include_str!("rules/frames.txt"),
    include_str!("rules/mouse79.txt"),
    include_str!("rules/tiny.txt"),
    include_str!("rules/subjects.txt"),
];

pub static GRAMMAR: LazyLock<Grammar> = LazyLock::new(Grammar::read);

pub struct Alternative {
    weight: u64,
    conditions: Vec<&'static str>,
    pub template: String,
}

pub struct Grammar {
    pub alternatives: Vec<Alternative>,
    /// For each rule, the positions of its alternatives.
    rules: HashMap<&'static str, Vec<usize>>,
}

impl Grammar {
    fn read() -> Self {
        let mut grammar = Self { alternatives: Vec::new(), rules: HashMap::new() };
        let mut rule = "";
        for line in RULES.iter().flat_map(|text| text.lines()) {
            if line.is_empty() || line.starts_with('~') {
                continue;
            }
            if !line.starts_with(' ') {
                rule = line;
                assert!(!grammar.rules.contains_key(rule), "the rule `{rule}` is defined twice");
            } else if let Some((head, template)) = line.split_once('→') {
                let mut words = head.split_whitespace();
                let weight = words.next().and_then(|word| word.parse().ok()).expect("a weight comes first");
                grammar.rules.entry(rule).or_default().push(grammar.alternatives.len());
                let template = template.trim().to_owned();
                grammar.alternatives.push(Alternative { weight, conditions: words.collect(), template });
            } else {
                let template = &mut grammar.alternatives.last_mut().expect("a template goes on here").template;
                *template = format!("{template} {}", line.trim());
            }
        }
        grammar
    }
}

/// Writes the texts of one program.
pub struct Writer<'a> {
    random: &'a mut Random,
    /// This program's weight for each alternative.
    weights: Vec<u64>,
    /// The innermost come last.
    variables: Vec<(&'static str, String)>,
    depth_left: u64,
    /// The positions of the alternatives that were chosen.
    pub used: Vec<usize>,
}

impl<'a> Writer<'a> {
    /// Each program all but leaves out some alternatives, and favours others. This is swarm testing:
    /// a fault often shows only when a few features meet many times, with nothing else in between.
    pub fn new(random: &'a mut Random) -> Self {
        let mut swarm = Random::new(random.within(0..=u32::MAX.into()));
        let weights = GRAMMAR.alternatives.iter().map(|one| one.weight * swarm.pick(&[1, 30, 30, 100])).collect();
        let depth_left = random.pick(&[1, 2, 2, 3]);
        Self { random, weights, variables: Vec::new(), depth_left, used: Vec::new() }
    }

    /// Sets a variable for all the texts that follow.
    pub fn set(&mut self, name: &'static str, text: impl ToString) {
        self.variables.push((name, text.to_string()));
    }

    /// A text of the rule, in which the condition `flag` holds too.
    pub fn rule_with(&mut self, flag: &'static str, name: &str) -> String {
        self.set(flag, "");
        let text = self.rule(name);
        self.variables.pop();
        text
    }

    pub fn rule(&mut self, name: &str) -> String {
        let chosen = self.choose(name);
        self.used.push(chosen);
        let alternative = &GRAMMAR.alternatives[chosen];
        let depth = u64::from(alternative.conditions.contains(&"nests"));
        let outer_variables = self.variables.len();
        self.depth_left -= depth;
        let text = self.fill(&alternative.template);
        self.depth_left += depth;
        self.variables.truncate(outer_variables);
        text
    }

    fn variable(&self, name: &str) -> Option<&str> {
        self.variables.iter().rev().find(|(known, _)| *known == name).map(|(_, text)| text.as_str())
    }

    fn holds(&self, condition: &str) -> bool {
        match condition.strip_prefix('!') {
            Some(name) => self.variable(name).is_none(),
            None if condition == "nests" => self.depth_left > 0,
            None => self.variable(condition).is_some(),
        }
    }

    fn choose(&mut self, rule: &str) -> usize {
        let mut allowed = GRAMMAR.rules.get(rule).unwrap_or_else(|| panic!("there is no rule `{rule}`")).clone();
        allowed.retain(|&index| GRAMMAR.alternatives[index].conditions.iter().all(|condition| self.holds(condition)));
        assert!(!allowed.is_empty(), "no alternative of `{rule}` is allowed here");
        let mut ticket = self.random.within(1..=allowed.iter().map(|&index| self.weights[index]).sum());
        for index in allowed {
            if ticket <= self.weights[index] {
                return index;
            }
            ticket -= self.weights[index];
        }
        unreachable!("the ticket is at most the sum of the weights")
    }

    fn fill(&mut self, template: &'static str) -> String {
        let mut text = String::new();
        for (index, part) in template.split(['‹', '›']).enumerate() {
            if index % 2 == 0 {
                text += &part.replace('⏎', "\n");
            } else {
                text += &self.hole(part);
            }
        }
        // The name of a function runs to the next blank.
        if text.rsplit(' ').next().is_some_and(|word| word.starts_with('&')) {
            text.push(' ');
        }
        text
    }

    fn hole(&mut self, hole: &'static str) -> String {
        if let Some((name, inner)) = hole.split_once('=').filter(|(name, _)| !name.is_empty() && !name.contains(' ')) {
            let text = self.hole(inner);
            self.set(name, text);
            return String::new();
        }
        if let Some((name, words)) = hole.split_once('≠') {
            let word = self.unused_word(words);
            self.set(name, word);
            return String::new();
        }
        if let Some((rule, counts)) = hole.split_once('×') {
            let count = self.random.within(range(counts).expect("a range follows `×`"));
            return (0..count).map(|_| self.rule(rule)).collect::<Vec<_>>().join(" ");
        }
        if let Some(quoted) = hole.strip_prefix('"') {
            return quoted.trim_end_matches('"').to_owned();
        }
        if hole.contains(' ') {
            return self.random.pick(&hole.split(' ').collect::<Vec<_>>()).to_owned();
        }
        match (range(hole), self.variable(hole)) {
            (Some(numbers), _) => self.random.within(numbers).to_string(),
            (None, Some(text)) => text.to_owned(),
            (None, None) => self.rule(hole),
        }
    }

    fn unused_word(&mut self, words: &'static str) -> &'static str {
        let all: Vec<&str> = words.split(' ').collect();
        let mut unused = all.clone();
        unused.retain(|word| self.variables.iter().all(|(_, text)| text != word));
        self.random.pick(if unused.is_empty() { &all } else { &unused })
    }
}

fn range(text: &str) -> Option<RangeInclusive<u64>> {
    let (first, last) = text.split_once("..")?;
    Some(first.parse().ok()?..=last.parse().ok()?)
}

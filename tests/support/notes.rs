//! Reads the notes below a run-time error, to hold one chain of calls to another.

/// One call of a chain that has been unfolded.
#[derive(Clone, Copy, PartialEq)]
enum Link<'a> {
    /// Its symbol and its place.
    Known(&'a str),
    /// One of the calls that were only counted.
    Counted,
    /// Any number of calls, which the optimiser may have removed.
    Gap,
}

/// What a program wrote on standard error.
struct Report<'a> {
    /// All but the notes on calls.
    head: Vec<&'a str>,
    chain: Vec<Link<'a>>,
}

impl<'a> Report<'a> {
    fn parse(errors: &'a str) -> Self {
        let (mut head, mut chain) = (Vec::new(), Vec::new());
        for line in errors.lines() {
            let note = line.trim_start().strip_prefix("= note: ").unwrap_or("");
            let numbers: Vec<usize> = note.split(' ').filter_map(|word| word.parse().ok()).collect();
            if let Some(call) = note.strip_prefix("reached from ") {
                let call = call.split_once(", ").map_or(call, |(call, _)| call);
                chain.extend([Link::Known(call)].repeat(numbers.first().copied().unwrap_or(1)));
            } else if note.contains("lines above repeat") {
                chain.extend(chain[chain.len() - numbers[0]..].repeat(numbers[1] - 1));
            } else if note.starts_with("and from ") {
                chain.extend([Link::Counted].repeat(numbers[0]));
                if note.contains("at least") {
                    chain.push(Link::Gap);
                }
            } else if note.starts_with("the optimiser may have removed") {
                chain.push(Link::Gap);
            } else {
                head.push(line);
            }
        }
        Self { head, chain }
    }
}

/// Whether an optimised program told its error as the interpreter did, but for the gaps that it admits.
pub fn agree(interpreted: &str, optimised: &str) -> bool {
    let (whole, told) = (Report::parse(interpreted), Report::parse(optimised));
    let fits = |start: usize, stretch: &[Link<'_>]| {
        let is_alike = |(one, other): (&Link<'_>, &Link<'_>)| one == other || [one, other].contains(&&Link::Counted);
        whole.chain.get(start..start + stretch.len()).is_some_and(|calls| calls.iter().zip(stretch).all(is_alike))
    };
    // The first stretch between gaps begins the chain, the last ends it, and the others lie in order.
    let stretches: Vec<&[Link<'_>]> = told.chain.split(|&link| link == Link::Gap).collect();
    let mut position = 0;
    for (index, stretch) in stretches.iter().enumerate() {
        let Some(latest) = whole.chain.len().checked_sub(stretch.len()) else { return false };
        let earliest = if index + 1 == stretches.len() { latest.max(position) } else { position };
        let latest = if index == 0 { 0 } else { latest };
        let Some(start) = (earliest..=latest).find(|&start| fits(start, stretch)) else { return false };
        position = start + stretch.len();
    }
    whole.head == told.head
}

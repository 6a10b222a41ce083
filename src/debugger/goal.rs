//! How far to go.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

/// A breakpoint, a watchpoint or either end of the run cuts each of these short.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stride {
    Symbols(u64),
    /// So many symbols, where a call or a `%` counts as one with all that it runs.
    OverCalls(u64),
    /// Until the frame at this level is gone. The innermost is level 0.
    OutOfFrame(usize),
    Unlimited,
}

pub struct Goal {
    pub direction: Direction,
    /// What is left of it.
    stride: Stride,
    /// The number of frames where the stride, or its latest part, began.
    depth: usize,
}

impl Goal {
    pub fn new(direction: Direction, stride: Stride, depth: usize) -> Self {
        Self { direction, stride, depth }
    }

    /// Counts a move by one symbol, after which there are `depth` frames.
    pub fn is_reached_at(&mut self, depth: usize) -> bool {
        match &mut self.stride {
            Stride::OverCalls(_) if depth > self.depth => false,
            Stride::Symbols(left) | Stride::OverCalls(left) => {
                self.depth = depth;
                *left = left.saturating_sub(1);
                *left == 0
            }
            Stride::OutOfFrame(level) => depth + *level < self.depth,
            Stride::Unlimited => false,
        }
    }
}

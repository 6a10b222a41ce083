//! The names of the warnings. `docs/warnings.md` describes each.

macro_rules! warnings {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Warning {
            $($variant,)*
        }

        impl Warning {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The value of `--allow`. Scripts rely on it, so it never changes.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

warnings! {
    MissingReturn "missing-return",
    MacroBeforeMain "macro-before-main",
    MissingParameter "missing-parameter",
    MissingResult "missing-result",
    RedefinedMacro "redefined-macro",
    UndefinedMacro "undefined-macro",
    IgnoredText "ignored-text",
    UnreachableError "unreachable-error",
    ForgottenFetch "forgotten-fetch",
    ReversedStore "reversed-store",
    EqualsAsStore "equals-as-store",
    LongName "long-name",
    OverwrittenAddress "overwritten-address",
    GlobalCapital "global-capital",
    UnsharedLetter "unshared-letter",
    WrongCase "wrong-case",
    StackUnderflow "stack-underflow",
    StackComment "stack-comment",
    EndlessLoop "endless-loop",
    ForeignOperator "foreign-operator",
    StrayBracket "stray-bracket",
    CrossedBrackets "crossed-brackets",
    ExtraElse "extra-else",
    OtherDialect "other-dialect",
    GuessedEncoding "guessed-encoding",
    CalculatorHabit "calculator-habit",
    LostValue "lost-value",
    Truncation "truncation",
}

impl Warning {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|warning| warning.name() == name)
    }
}

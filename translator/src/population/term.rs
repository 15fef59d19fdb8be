//! Real functions of the counts, with everything else folded away.

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Term {
    Constant(f64),
    /// The agents in a place. Past the last place come the [`super::SharedTerms`].
    Count(u32),
    Sum(Vec<Term>),
    /// Zero as soon as a factor is, whatever the later ones are: an empty location perceives nothing.
    Product(Vec<Term>),
    Apply(Function, Vec<Term>),
}

/// Truth is 1, and anything but 0 counts as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Subtract,
    Divide,
    /// Division in which 0 / 0 is 0.
    Share,
    Remainder,
    Power,
    Equal,
    Unequal,
    Less,
    AtMost,
    If,
    Min,
    Max,
    Exp,
    Log,
    Sqrt,
    Abs,
    Floor,
    Ceil,
}

impl Function {
    /// Those that a model calls by name, each with its number of arguments; 0 is any.
    pub const NAMED: [(&str, Self, usize); 12] = [
        ("min", Self::Min, 0),
        ("max", Self::Max, 0),
        ("exp", Self::Exp, 1),
        ("log", Self::Log, 1),
        ("ln", Self::Log, 1),
        ("sqrt", Self::Sqrt, 1),
        ("abs", Self::Abs, 1),
        ("floor", Self::Floor, 1),
        ("ceil", Self::Ceil, 1),
        ("pow", Self::Power, 2),
        ("mod", Self::Remainder, 2),
        ("if", Self::If, 3),
    ];
}

impl Term {
    pub fn constant(&self) -> Option<f64> {
        match *self {
            Self::Constant(x) => Some(x),
            _ => None,
        }
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        let (mut constant, mut rest) = (0.0, Vec::new());
        for term in terms {
            match term {
                Self::Constant(x) => constant += x,
                Self::Sum(inner) if rest.is_empty() => rest = inner,
                Self::Sum(inner) => rest.extend(inner),
                _ => rest.push(term),
            }
        }
        if constant != 0.0 || rest.is_empty() {
            rest.push(Self::Constant(constant));
        }
        if rest.len() == 1 { rest.remove(0) } else { Self::Sum(rest) }
    }

    pub fn product(terms: impl IntoIterator<Item = Self>) -> Self {
        let (mut constant, mut rest) = (1.0, Vec::new());
        let factors = |term| if let Self::Product(inner) = term { inner } else { vec![term] };
        for term in terms.into_iter().flat_map(factors) {
            match term {
                Self::Constant(0.0) => return term,
                Self::Constant(x) => constant *= x,
                _ => rest.push(term),
            }
        }
        if constant != 1.0 || rest.is_empty() {
            rest.insert(0, Self::Constant(constant));
        }
        if rest.len() == 1 { rest.remove(0) } else { Self::Product(rest) }
    }

    pub fn apply(function: Function, arguments: impl Into<Vec<Self>>) -> Self {
        let mut arguments = arguments.into();
        if matches!(function, Function::Min | Function::Max) && arguments.len() == 1 {
            return arguments.remove(0);
        }
        let is_constant = arguments.iter().all(|argument| argument.constant().is_some());
        let term = Self::Apply(function, arguments);
        if is_constant { Self::Constant(term.value(&|_| 0.0)) } else { term }
    }

    /// The agents in these places, but no more than 1. On whole counts it says whether there are any, and between them
    /// it is continuous, which a mean field needs where a step would make its solution chatter.
    pub fn presence(agents: Self) -> Self {
        Self::apply(Function::Min, [Self::Constant(1.0), agents])
    }

    pub fn value(&self, count: &impl Fn(u32) -> f64) -> f64 {
        match self {
            Self::Constant(x) => *x,
            Self::Count(place) => count(*place),
            Self::Sum(terms) => terms.iter().fold(0.0, |sum, term| sum + term.value(count)),
            Self::Product(terms) => {
                let times =
                    |product: f64, term: &Self| Some(term.value(count)).filter(|x| *x != 0.0).map(|x| product * x);
                terms.iter().try_fold(1.0, times).unwrap_or(0.0)
            }
            Self::Apply(function, arguments) => {
                let x = arguments[0].value(count);
                let y = || arguments[1].value(count);
                let rest = arguments[1..].iter().map(|argument| argument.value(count));
                match function {
                    Function::Subtract => x - y(),
                    Function::Share if x == 0.0 => 0.0,
                    Function::Divide | Function::Share => x / y(),
                    Function::Remainder => x.rem_euclid(y()),
                    Function::Power => x.powf(y()),
                    Function::Equal => f64::from(x == y()),
                    Function::Unequal => f64::from(x != y()),
                    Function::Less => f64::from(x < y()),
                    Function::AtMost => f64::from(x <= y()),
                    Function::If => arguments[if x != 0.0 { 1 } else { 2 }].value(count),
                    Function::Min => rest.fold(x, f64::min),
                    Function::Max => rest.fold(x, f64::max),
                    Function::Exp => x.exp(),
                    Function::Log => x.ln(),
                    Function::Sqrt => x.sqrt(),
                    Function::Abs => x.abs(),
                    Function::Floor => x.floor(),
                    Function::Ceil => x.ceil(),
                }
            }
        }
    }

    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Count(_) => &[],
            Self::Sum(terms) | Self::Product(terms) | Self::Apply(_, terms) => terms,
        }
    }

    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.operands().iter().map(Self::depth).max().unwrap_or(0)
    }

    /// Adds the places that are counted.
    pub fn reads(&self, places: &mut Vec<u32>) {
        match self {
            Self::Count(place) => places.push(*place),
            _ => self.operands().iter().for_each(|term| term.reads(places)),
        }
    }

    /// The same term with others in place of the counts.
    pub fn substituted(&self, count: &impl Fn(u32) -> Self) -> Self {
        let operands = self.operands().iter().map(|term| term.substituted(count));
        match self {
            Self::Constant(_) => self.clone(),
            Self::Count(place) => count(*place),
            Self::Sum(_) => Self::sum(operands),
            Self::Product(_) => Self::product(operands),
            Self::Apply(function, _) => Self::Apply(*function, operands.collect()),
        }
    }
}

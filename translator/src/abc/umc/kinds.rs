//! The kinds of value that each expression may have, whatever the order of events. UMC compares values of different
//! kinds in its own way, so the translation adds tests wherever they may meet.

use abccheck_frontend::abc::tree::Operator;
use abccheck_lts::Value;
use hashbrown::HashMap;

use super::name_of;
use crate::abc::expression::{Code, Op};
use crate::abc::inputs::Domain;
use crate::abc::machine::{Action, ActionKind, Binding, Launch, Passage};
use crate::abc::program::Program;

/// Four bits for a value, four for its elements, and so on. The last four stand for all that lies deeper.
pub(super) type Kinds = u32;
pub(super) const INTEGER: Kinds = 1;
pub(super) const TRUTH: Kinds = 2;
pub(super) const ATOM: Kinds = 4;
pub(super) const VECTOR: Kinds = 8;
const DEEPEST: Kinds = 0xF000_0000;

pub(super) fn elements(kinds: Kinds) -> Kinds {
    kinds >> 4 | kinds & DEEPEST
}

fn vector_of(kinds: Kinds) -> Kinds {
    kinds << 4 | kinds & DEEPEST | VECTOR
}

fn of_values(values: &[Value]) -> Kinds {
    let of = |value: &Value| match value {
        Value::Int(_) | Value::Real(_) => INTEGER,
        Value::Bool(_) => TRUTH,
        Value::Atom(_) => ATOM,
        Value::Vector(items) => vector_of(of_values(items)),
    };
    values.iter().fold(0, |kinds, value| kinds | of(value))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Code(*const Code),
    Attribute(usize),
    /// By type and number.
    Variable(usize, usize),
    /// By the length of the message and the position in it.
    Field(usize, usize),
    Parameter(usize, usize),
}

#[derive(Default)]
pub(super) struct Inference {
    found: HashMap<Holder, Kinds>,
    has_grown: bool,
}

struct Pass<'a> {
    inference: &'a mut Inference,
    program: &'a Program,
    kind: usize,
    locals: Vec<Kinds>,
    captures: Vec<Kinds>,
}

impl Inference {
    pub fn new(program: &Program) -> Self {
        let mut inference = Self { has_grown: true, ..Self::default() };
        while std::mem::take(&mut inference.has_grown) {
            Pass { inference: &mut inference, program, kind: 0, locals: Vec::new(), captures: Vec::new() }.run();
        }
        inference
    }

    pub fn of(&self, code: &Code) -> Kinds {
        self.get(Holder::Code(code))
    }

    fn get(&self, holder: Holder) -> Kinds {
        self.found.get(&holder).copied().unwrap_or(0)
    }

    fn add(&mut self, holder: Holder, kinds: Kinds) {
        let known = self.found.entry(holder).or_default();
        self.has_grown |= kinds & !*known != 0;
        *known |= kinds;
    }
}

impl Pass<'_> {
    fn run(&mut self) {
        let Program { tree, definitions, machines, .. } = self.program;
        for instance in &definitions.instances {
            for (index, code) in instance.initial.iter().enumerate() {
                self.flow(code, Holder::Attribute(name_of(self.program, instance.kind, index)));
            }
        }
        for (kind, machine) in machines.iter().enumerate() {
            self.kind = kind;
            self.launch(&machine.start);
            machine.actions.iter().for_each(|action| self.action(action));
            for next in machine.points.iter().flat_map(|point| &point.moves) {
                self.launch(&next.next);
                next.approach.iter().for_each(|passage| match &**passage {
                    Passage::Guard(condition) => _ = self.visit(condition),
                    Passage::Bind(binding) => self.bind(binding),
                    Passage::Leave(launch) => self.launch(launch),
                });
            }
        }
        let watches = self.program.local_watches.iter().flatten().chain(&self.program.global_watches);
        let others = self.program.labels.iter().chain(&self.program.assumptions);
        others.chain(watches.map(|watch| &watch.value)).for_each(|code| _ = self.visit(code));
        for (function, (written, body)) in tree.functions.iter().zip(&definitions.functions).enumerate() {
            let parameters = 0..written.parameters.len();
            self.locals =
                parameters.map(|position| self.inference.get(Holder::Parameter(function, position))).collect();
            self.visit(body);
        }
    }

    fn flow(&mut self, code: &Code, into: Holder) {
        let kinds = self.visit(code);
        self.inference.add(into, kinds);
    }

    fn bind(&mut self, binding: &Binding) {
        binding.iter().for_each(|(variable, code)| self.flow(code, Holder::Variable(self.kind, *variable)));
    }

    fn launch(&mut self, launch: &Launch) {
        match launch {
            Launch::Point(_) => {}
            Launch::All(all) => all.iter().for_each(|launch| self.launch(launch)),
            Launch::Copies(_, launch) => self.launch(launch),
            Launch::Bind(binding, launch) => {
                self.bind(binding);
                self.launch(launch);
            }
        }
    }

    fn action(&mut self, action: &Action) {
        match &action.kind {
            ActionKind::Output(output) => {
                let fields = output.message.iter().enumerate();
                fields.for_each(|(position, code)| self.flow(code, Holder::Field(output.message.len(), position)));
                self.captures = output.captures.iter().map(|(code, _)| self.visit(code)).collect();
                output.conjuncts.iter().for_each(|code| _ = self.visit(code));
            }
            ActionKind::Input { variables, predicate } => {
                for (position, &variable) in variables.iter().enumerate() {
                    let kinds = self.inference.get(Holder::Field(variables.len(), position));
                    self.inference.add(Holder::Variable(self.kind, variable), kinds);
                }
                self.visit(predicate);
            }
        }
        for update in &action.updates {
            let mut kinds = self.visit(&update.value);
            for index in &update.indices {
                self.visit(index);
                // An assignment past the end pads with 0.
                kinds = vector_of(kinds | INTEGER);
            }
            self.inference.add(Holder::Attribute(name_of(self.program, self.kind, update.attribute)), kinds);
        }
    }

    fn visit(&mut self, code: &Code) -> Kinds {
        let kinds = if let Op::Quantified { .. } = code.op {
            let domain = self.visit(&code.operands[0]);
            self.locals.push(elements(domain));
            self.visit(&code.operands[1]);
            self.locals.pop();
            TRUTH
        } else {
            let operands: Vec<Kinds> = code.operands.iter().map(|operand| self.visit(operand)).collect();
            self.result(&code.op, &operands)
        };
        self.inference.add(Holder::Code(code), kinds);
        kinds
    }

    fn result(&mut self, op: &Op, operands: &[Kinds]) -> Kinds {
        let (program, definitions) = (self.program, &self.program.definitions);
        let attribute = |name| self.inference.get(Holder::Attribute(name));
        match *op {
            Op::Value(ref value) => of_values(std::slice::from_ref(value)),
            Op::Constant(index) => of_values(&definitions.constants[index..=index]),
            Op::Own(index) => attribute(name_of(program, self.kind, index)),
            Op::Attribute { slot, index } => attribute(name_of(program, program.kind(slot), index)),
            Op::Partner(name) => attribute(name),
            Op::Field(name) => {
                let postfix = Operator::postfix(&definitions.attribute_names[name]);
                attribute(name) | postfix.map_or(0, |operator| applied(operator, operands))
            }
            Op::Variable(variable) => self.inference.get(Holder::Variable(self.kind, variable)),
            Op::Local(index) => self.locals[index],
            Op::Captured(index) => self.captures[index],
            Op::Input(input) => {
                let declared = &definitions.inputs.declared[input];
                let members = declared.indices.as_ref().map_or(1, |indices| indices.len());
                let dimensions = definitions.inputs.dimensions.iter().skip(declared.first_dimension).take(members);
                dimensions.fold(0, |kinds, dimension| kinds | of_domain(&dimension.domain))
            }
            Op::Instance(_) => ATOM,
            Op::Call(function) => {
                for (position, &kinds) in operands.iter().enumerate() {
                    self.inference.add(Holder::Parameter(function, position), kinds);
                }
                self.inference.of(&definitions.functions[function])
            }
            Op::Apply(operator) => applied(operator, operands),
            Op::Lenient(_) | Op::Quantified { .. } => TRUTH,
        }
    }
}

fn of_domain(domain: &Domain) -> Kinds {
    match domain {
        Domain::Elements(items) => of_values(items),
        Domain::Range(..) => INTEGER,
        Domain::Permutations(items) | Domain::Subsets(items) => vector_of(of_values(items)),
        Domain::Graphs(_) => vector_of(vector_of(INTEGER)),
    }
}

fn applied(operator: Operator, operands: &[Kinds]) -> Kinds {
    let any = operands.iter().fold(0, |kinds, operand| kinds | operand);
    match operator {
        Operator::Vector | Operator::Set => vector_of(any),
        Operator::Range => vector_of(INTEGER),
        Operator::Add => any & !(TRUTH | ATOM),
        Operator::Union => vector_of(elements(any)),
        Operator::Difference | Operator::Tail => vector_of(elements(operands[0])),
        Operator::Index | Operator::Head => elements(operands[0]),
        Operator::If => operands[1] | operands[2],
        Operator::Compare(_) | Operator::Not | Operator::And | Operator::Or => TRUTH,
        _ => INTEGER,
    }
}

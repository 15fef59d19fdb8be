//! The names of a system's actions.

use abccheck_frontend::population::Name;
use abccheck_source::Span;
use hashbrown::HashMap;

/// The silent action. The others count from 1.
pub(crate) const TAU: u32 = 0;

pub(crate) struct Action {
    pub name: String,
    /// Where it is first done at a rate above 0; nowhere if it never is, or cannot be seen.
    pub span: Span,
    /// Whether a formula may name it.
    pub is_visible: bool,
}

pub(crate) struct Actions {
    list: Vec<Action>,
    ids: HashMap<String, u32>,
}

impl Default for Actions {
    fn default() -> Self {
        let mut actions = Self { list: Vec::new(), ids: HashMap::new() };
        actions.id(&Name { text: "tau".into(), span: Span::default() });
        actions
    }
}

impl Actions {
    pub fn id(&mut self, name: &Name) -> u32 {
        *self.ids.entry_ref(&name.text).or_insert_with(|| {
            self.list.push(Action { name: name.text.clone(), span: Span::default(), is_visible: false });
            self.list.len() as u32 - 1
        })
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.ids.get(name).copied()
    }

    pub fn name(&self, action: u32) -> &str {
        &self.list[action as usize].name
    }

    /// Lets formulas name the action. With a span, it is worth a warning if the action never happens.
    pub fn show(&mut self, action: u32, span: Option<Span>) {
        let action = &mut self.list[action as usize];
        action.is_visible = true;
        if action.span == Span::default() {
            action.span = span.unwrap_or_default();
        }
    }

    pub fn list(&self) -> &[Action] {
        &self.list
    }
}

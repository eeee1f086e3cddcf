use serde::{Serialize, de::DeserializeOwned};

/// A point at which handlers run. The implementing type is the event that they are given.
pub trait Hook: sealed::Sealed + Clone + Serialize + Send + Sync + 'static {
    /// As scripts and the `handlers` query spell it.
    const NAME: &'static str;
    /// What a handler returns in order to decide.
    type Answer: DeserializeOwned + Send + 'static;
}

pub(super) mod sealed {
    pub trait Sealed {}
}

/// Is shown every hook's type, which is how scripts get the same hooks as Rust.
pub trait HookVisitor {
    fn visit<H: Hook>(&mut self);
}

/// Declares hooks, each as `Event = "name" -> Answer { fields }`, and a function that visits them.
macro_rules! hooks {
    ($($(#[$doc:meta])* $event:ident = $name:literal -> $answer:ty {
        $($(#[$field_doc:meta])* $field:ident: $type:ty),* $(,)?
    })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, serde::Serialize)]
            #[non_exhaustive]
            pub struct $event { $($(#[$field_doc])* pub $field: $type),* }

            impl $crate::plugin::hook::sealed::Sealed for $event {}

            impl $crate::plugin::Hook for $event {
                const NAME: &'static str = $name;
                type Answer = $answer;
            }
        )*

        pub(in crate::plugin) fn visit(visitor: &mut impl $crate::plugin::HookVisitor) {
            $(visitor.visit::<$event>();)*
        }
    };
}

pub(super) use hooks;

impl super::Installed {
    /// Shows `visitor` every hook, in the order of the manual.
    pub fn visit_hooks(visitor: &mut impl HookVisitor) {
        use super::hooks::{data, identity, life_cycle, output, search, transfer};
        identity::visit(visitor);
        data::visit(visitor);
        output::visit(visitor);
        life_cycle::visit(visitor);
        search::visit(visitor);
        transfer::visit(visitor);
    }
}

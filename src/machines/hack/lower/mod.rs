//! Lowers the syntax trees of a Hack VM program's files to one [`Module`].

mod command;
mod link;
mod own_font;

use super::ir::{Action, Callee, Class, Function, Module, Segment, Start, class_of};
use super::ram;
use crate::source::{Diagnostic, Source, Sources, Span, Syntax, Tree};
use crate::vm::{Lowered, Outline, Symbol};

pub fn lower(sources: &Sources, trees: &[Tree]) -> Lowered {
    let (module, diagnostics) = module(sources, trees);
    Lowered::new(outline(&module), diagnostics, module)
}

/// The module is whole, and has a command, only if no diagnostic is an error.
pub fn module(sources: &Sources, trees: &[Tree]) -> (Module, Vec<Diagnostic>) {
    let mut module = Module::default();
    let mut diagnostics = Vec::new();
    for ((file, source), tree) in sources.iter().zip(trees) {
        add_file(
            &mut module,
            source,
            Syntax::root(tree, file, source.text()),
            &mut diagnostics,
        );
    }
    if module.commands.is_empty() && diagnostics.is_empty() {
        diagnostics.push(Span::default().error("empty", "the program has no commands"));
    }
    link::link(&mut module, &mut diagnostics);
    module.start = start(&module);
    module.own_font = own_font::find(&module.commands);
    (module, diagnostics)
}

fn add_file(module: &mut Module, source: &Source, root: Syntax, diagnostics: &mut Vec<Diagnostic>) {
    let first_function = module.functions.len();
    let mut static_count = 0;
    for node in root.children() {
        let Some((mut command, locals)) = command::read(node, diagnostics) else {
            continue;
        };
        let position = module.commands.len();
        match &mut command.action {
            Action::Function(index) => {
                *index = module.functions.len();
                let name = command.name.to_string();
                module.functions.push(Function {
                    name,
                    locals,
                    commands: position..position,
                });
            }
            Action::Push(Segment::Static, index) | Action::Pop(Segment::Static, index) => {
                static_count = static_count.max(usize::from(*index) + 1);
            }
            _ => {}
        }
        module.commands.push(command);
        if let Some(function) = module.functions[first_function..].last_mut() {
            function.commands.end = position + 1;
        }
    }
    for node in root.errors() {
        diagnostics.push(node.error("syntax", "this is not VM code"));
    }
    if let Some(last) = root.children().last()
        && last.kind() == "unclosed_comment"
    {
        let opening = last.span().prefix("/*".len());
        diagnostics.push(
            opening
                .error("syntax", "this comment never ends")
                .label("it needs a `*/`"),
        );
    }

    let first_static = module
        .classes
        .last()
        .map_or(ram::STATICS.start.into(), |class| class.statics.end);
    module.classes.push(Class {
        name: class_of(source.file_name()).to_owned(),
        statics: first_static..first_static + static_count,
    });
}

fn start(module: &Module) -> Start {
    match module.function_named("Sys.init") {
        Some(index) => Start::At(module.functions[index].commands.start),
        None if module.classes.len() > 1 || module.function_named("Main.main").is_some() => {
            Start::Boot
        }
        None => Start::At(0),
    }
}

fn outline(module: &Module) -> Outline {
    let mut outline = Outline::default();
    let mut placed_labels = 0;
    for command in &module.commands {
        let pc = outline.next_pc();
        let symbol = || Symbol::new(&*command.name, pc.index(), command.span);
        outline.add_instruction(command.span, matches!(command.action, Action::IfGoto(_)));
        if command.action != Action::Label {
            // A label stands for the next command that is not one.
            for label in &mut outline.labels[placed_labels..] {
                label.pc = pc;
            }
            placed_labels = outline.labels.len();
        }
        match command.action {
            Action::Label => outline.labels.push(symbol()),
            Action::Function(_) => outline.functions.push(symbol()),

            Action::Call(Callee::BuiltIn(routine), _) => {
                outline.built_in_calls.push((routine.name(), pc))
            }
            _ => {}
        }
    }
    outline
}

//! The program's control flow, read backwards: what may run just before each instruction.

use crate::vm::{Operation, Pc, Program};

/// How far a jump's way is followed to see where it leads.
const STRAIGHT_STEPS: usize = 50;

pub struct Flow<'a> {
    program: &'a Program,
    /// By instruction. A call comes before its function's first instruction, and also before the one after it.
    predecessors: Vec<Vec<Pc>>,
    /// Whether the program has ways that are known only as it runs.
    pub has_computed_jumps: bool,
}

impl<'a> Flow<'a> {
    pub fn of(program: &'a Program) -> Self {
        let outline = &program.outline;
        let mut predecessors = vec![Vec::new(); outline.instructions.len()];
        let mut has_computed_jumps = false;
        for pc in (0..outline.next_pc().0).map(Pc) {
            let (target, goes_on) = match program.operation(pc) {
                Operation::Jump(target) => (Some(target), false),
                Operation::Branch(target) | Operation::Call(Some(target)) => (Some(target), true),
                Operation::Return | Operation::Halt => (None, false),
                Operation::ComputedJump => {
                    has_computed_jumps = true;
                    (None, outline.branches.binary_search(&pc).is_ok())
                }
                Operation::Call(None) => {
                    let built_in = outline
                        .built_in_calls
                        .binary_search_by_key(&pc, |&(_, call)| call);
                    has_computed_jumps |= built_in.is_err();
                    (None, true)
                }
                _ => (None, true),
            };
            for successor in target.into_iter().chain(goes_on.then_some(Pc(pc.0 + 1))) {
                if let Some(list) = predecessors.get_mut(successor.index()) {
                    list.push(pc);
                }
            }
        }
        Self {
            program,
            predecessors,
            has_computed_jumps,
        }
    }

    pub fn predecessors(&self, pc: Pc) -> &[Pc] {
        self.predecessors.get(pc.index()).map_or(&[], Vec::as_slice)
    }

    /// Whether going from `branch` to `next` leaves a loop. A loop is taken to be the code from the target of a jump
    /// backwards up to the last such jump, which is how compilers lay it out.
    pub fn leaves_loop(&self, branch: Pc, next: Pc) -> bool {
        let function = self.program.outline.function_at(branch);
        let heads = (function.map_or(0, |function| function.pc.0)..=branch.0).map(Pc);
        let mut loops = heads.rev().filter_map(|head| {
            let is_jump = |&&pc: &&Pc| !matches!(self.program.operation(pc), Operation::Call(_));
            let last = *self.predecessors(head).iter().filter(is_jump).max()?;
            (last >= branch).then_some(head..=last)
        });
        let Some(body) = loops.next() else {
            return false;
        };
        let mut pc = next;
        for _ in 0..STRAIGHT_STEPS {
            pc = match self.program.operation(pc) {
                _ if !body.contains(&pc) => return true,
                Operation::Return | Operation::Halt => return true,
                Operation::Branch(_) | Operation::ComputedJump => break,
                Operation::Jump(target) => target,
                _ => Pc(pc.0 + 1),
            };
        }
        false
    }
}

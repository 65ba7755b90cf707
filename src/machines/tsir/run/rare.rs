//! What the engine leaves to the machine: the built-ins, unaligned access, the end of the run,
//! faults and findings.

use super::cpu::blame;
use crate::machines::tsir::check;
use crate::machines::tsir::ir::Action;
use crate::machines::tsir::memory::{WORD_BYTES, bytes_in, start_of};
use crate::machines::tsir::state::{MAX_DEPTH, MAX_REGISTERS, Tsvm};
use crate::machines::tsir::word::Word;
use crate::vm::engine::Flow;
use crate::vm::{AccessKind, Inspect, Io, Location, Observer, Stop, Upcoming, number};

/// No host has this many bytes to give, so `mem` answers 0, as it does in tsvm.
const ABSURD_SIZE: i64 = 1 << 36;

impl<W: Word> Tsvm<W> {
    pub(super) fn do_rare(
        &mut self,
        io: &mut Io,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        if W::TRACKED {
            self.examine(io)?;
        }
        let pc = self.pc();
        match self.next_instruction().action {
            Action::Get => self.get(io, observer)?,
            Action::Put => self.put(io, observer)?,
            Action::Allocate => self.allocate(observer)?,
            Action::Release => self.release(observer)?,
            Action::Load | Action::Store => self.transfer(observer)?,
            Action::Call => return self.make_room_for_call(),
            Action::Return => return self.position.complete(pc, Flow::Halt(pc.index()), observer),
            Action::Divide | Action::Remainder => return Err(self.bad_division().into()),
            _ => return Err(check::fault(&self.module, pc.index(), true).into()),
        }
        self.position.complete(pc, Flow::Next, observer)
    }

    fn read(&self, index: usize, kind: AccessKind, observer: &mut impl Observer) -> W {
        observer.access(kind, Location::register(self.operand_slot(index) as u64), 1);
        self.operand(index)
    }

    fn write(&mut self, word: W, kind: AccessKind, observer: &mut impl Observer) {
        let slot = self.operand_slot(0);
        observer.access(kind, Location::register(slot as u64), 1);
        self.registers[slot] = word;
    }

    fn get(&mut self, io: &mut Io, observer: &mut impl Observer) -> Result<(), Stop> {
        let scanned = match io.input.word() {
            Upcoming::Pending => return Err(Stop::WantsInput),
            Upcoming::Ready(word) => number::scan_integer(word),
            Upcoming::End => None,
        };
        let Some((number, length)) = scanned else {
            return Err(self.bad_input(io).into());
        };
        io.input.take(length);
        if !self.next_instruction().operands.is_empty() {
            let clamped = number.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            self.write(W::written(clamped), AccessKind::Input, observer);
        }
        Ok(())
    }

    fn put(&mut self, io: &mut Io, observer: &mut impl Observer) -> Result<(), Stop> {
        io.output.write_line(self.operand(0).value())?;
        self.read(0, AccessKind::Read, observer);
        Ok(())
    }

    fn allocate(&mut self, observer: &mut impl Observer) -> Result<(), Stop> {
        let bytes = self.operand(0).value();
        let mut address = 0;
        if (0..ABSURD_SIZE).contains(&bytes) {
            let Some(region) = self.memory.allocate(bytes as u64, self.pc()) else {
                return Err(self.heap_is_full().into());
            };
            address = start_of(&region);
            if bytes > 0 {
                observer.access(
                    AccessKind::Clear,
                    Location::memory(address as u64),
                    bytes_in(&region),
                );
            }
        }
        self.read(0, AccessKind::Read, observer);
        self.write(W::written(address), AccessKind::Write, observer);
        Ok(())
    }

    fn release(&mut self, observer: &mut impl Observer) -> Result<(), Stop> {
        let address = self.operand(0).value();
        match self
            .memory
            .region_before(address)
            .filter(|region| start_of(region) == address)
        {
            Some(&region) => self.memory.release(region, self.pc()),
            None if address == 0 => {}
            None => return Err(self.bad_release(address).into()),
        }
        self.read(0, AccessKind::Address, observer);
        Ok(())
    }

    fn transfer(&mut self, observer: &mut impl Observer) -> Result<(), Stop> {
        let address = self.operand(1).value();
        if self.memory.region_with(address, WORD_BYTES).is_none() {
            return Err(self.bad_access(address).into());
        }
        self.read(1, AccessKind::Address, observer);
        let location = Location::memory(address as u64);
        let pc = self.pc().index();
        let blamed = |word: W| blame(&self.module, word, pc, 0);
        if self.next_instruction().action == Action::Load {
            observer.access(AccessKind::Read, location, WORD_BYTES);
            self.write(
                blamed(self.memory.load(address)),
                AccessKind::Write,
                observer,
            );
        } else {
            let word = blamed(self.read(0, AccessKind::Read, observer));
            observer.access(AccessKind::Write, location, WORD_BYTES);
            self.memory.store(address, word);
        }
        Ok(())
    }

    /// The engine then tries the call again.
    fn make_room_for_call(&mut self) -> Result<(), Stop> {
        let base = self.activation().end() as usize;
        if self.frames.len() >= MAX_DEPTH || base > MAX_REGISTERS {
            return Err(self.too_deep().into());
        }
        self.frames.reserve(1);
        self.reserve_registers(base);
        Ok(())
    }
}

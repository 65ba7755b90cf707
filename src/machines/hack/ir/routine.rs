//! The functions of the Jack OS, which a program can call without defining them.

macro_rules! routines {
    ($($variant:ident $name:literal ($($parameter:ident)*))*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Routine {
            $($variant,)*
        }

        impl Routine {
            /// Each is at its own number.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }

            pub fn parameters(self) -> &'static [&'static str] {
                const LISTS: &[&[&str]] = &[$(&[$(stringify!($parameter),)*],)*];
                LISTS[self as usize]
            }
        }
    };
}

routines! {
    MathInit "Math.init" ()
    Abs "Math.abs" (x)
    Min "Math.min" (x y)
    Max "Math.max" (x y)
    Multiply "Math.multiply" (x y)
    Divide "Math.divide" (x y)
    Sqrt "Math.sqrt" (x)

    MemoryInit "Memory.init" ()
    Peek "Memory.peek" (address)
    Poke "Memory.poke" (address value)
    Alloc "Memory.alloc" (size)
    DeAlloc "Memory.deAlloc" (object)

    ArrayNew "Array.new" (size)
    ArrayDispose "Array.dispose" (this)

    StringNew "String.new" (room)
    StringDispose "String.dispose" (this)
    Length "String.length" (this)
    CharAt "String.charAt" (this index)
    SetCharAt "String.setCharAt" (this index c)
    AppendChar "String.appendChar" (this c)
    EraseLastChar "String.eraseLastChar" (this)
    IntValue "String.intValue" (this)
    SetInt "String.setInt" (this number)
    NewLineCode "String.newLine" ()
    BackSpaceCode "String.backSpace" ()
    DoubleQuoteCode "String.doubleQuote" ()

    OutputInit "Output.init" ()
    MoveCursor "Output.moveCursor" (row column)
    PrintChar "Output.printChar" (c)
    PrintString "Output.printString" (string)
    PrintInt "Output.printInt" (number)
    Println "Output.println" ()
    BackSpace "Output.backSpace" ()

    ScreenInit "Screen.init" ()
    ClearScreen "Screen.clearScreen" ()
    SetColor "Screen.setColor" (black)
    DrawPixel "Screen.drawPixel" (x y)
    DrawLine "Screen.drawLine" (x1 y1 x2 y2)
    DrawRectangle "Screen.drawRectangle" (x1 y1 x2 y2)
    DrawCircle "Screen.drawCircle" (x y r)

    KeyboardInit "Keyboard.init" ()
    KeyPressed "Keyboard.keyPressed" ()
    ReadChar "Keyboard.readChar" ()
    ReadLine "Keyboard.readLine" (message)
    ReadInt "Keyboard.readInt" (message)

    SysInit "Sys.init" ()
    Halt "Sys.halt" ()
    Wait "Sys.wait" (milliseconds)
    Error "Sys.error" (code)

    // The OS calls this one too, but only the program can define it.
    Main "Main.main" ()
}

impl Routine {
    pub fn built_in() -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(|&routine| routine != Self::Main)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::built_in().find(|routine| routine.name() == name)
    }

    pub fn class(self) -> &'static str {
        class_of(self.name())
    }

    pub fn is_class(name: &str) -> bool {
        Self::built_in().any(|routine| routine.class() == name)
    }

    /// `Math.divide(x=7, y=0)`
    pub fn call_text(self, arguments: &[i16]) -> String {
        let pairs = self
            .parameters()
            .iter()
            .zip(arguments)
            .map(|(name, value)| format!("{name}={value}"));
        format!("{}({})", self.name(), pairs.collect::<Vec<_>>().join(", "))
    }
}

/// The name of a function or a file, up to its first dot.
pub fn class_of(name: &str) -> &str {
    name.split('.').next().unwrap_or(name)
}

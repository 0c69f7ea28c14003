//! The ten library functions and the command line, for the interpreter.
//!
//! A string is the address of its first character. Each character is a UTF-16 unit in a word of its
//! own, and the length is in the word before the first.

use std::io::{self, BufRead};

use optc_interp::{HostError, Runtime, World};
use optc_ir::{FuncDecl, Trap, Type};
use optc_source::TREE_MAIN;

use crate::library::routine;

const WORD: i64 = 8;

/// What programs of tree IR expect around them.
#[derive(Debug)]
pub struct TreeRuntime {
    /// The second unit of a character of which the program has read only the first.
    pending: Option<u16>,
}

impl Runtime for TreeRuntime {
    fn start(&self) -> Box<dyn Runtime> {
        Box::new(TreeRuntime::NEW)
    }

    fn takes_command_line(&self, entry: &FuncDecl) -> bool {
        entry.name == TREE_MAIN && entry.signature.params.iter().all(|&ty| ty == Type::INT)
    }

    /// As an array of strings.
    fn store_command_line(
        &self,
        words: &[String],
        world: &mut World<'_, '_>,
    ) -> Result<i64, HostError> {
        let strings = words.iter().map(|word| new_string(world, word)).collect::<Result<_, _>>()?;
        new_array(world, strings)
    }

    fn provides(&self, name: &str) -> bool {
        routine(name).is_some() || matches!(name, "_I_alloc_i" | "_I_outOfBounds_p")
    }

    fn reads_input(&self, name: &str) -> bool {
        matches!(name, "_Ireadln_ai" | "_Igetchar_i")
    }

    fn call(
        &mut self,
        name: &str,
        args: &[i64],
        world: &mut World<'_, '_>,
    ) -> Result<Option<Vec<i64>>, HostError> {
        let missing = || HostError::undefined(format!("`{name}` is called without its argument"));
        let argument = || args.first().copied().ok_or_else(missing);
        Ok(Some(match name {
            "_Iprint_pai" | "_Iprintln_pai" => {
                let text = load_string(world, argument()?)?;
                let end = if name == "_Iprintln_pai" { "\n" } else { "" };
                write!(world.output(), "{text}{end}")?;
                Vec::new()
            }
            "_Ireadln_ai" => {
                let line = self.read_line(prompted(world)?)?;
                let line = line.ok_or_else(|| HostError::abort("no line is left to read"))?;
                vec![new_array(world, line.into_iter().map(i64::from).collect())?]
            }
            "_Igetchar_i" => vec![self.read_unit(prompted(world)?)?.map_or(-1, i64::from)],
            "_Ieof_b" => vec![(self.pending.is_none() && peek(prompted(world)?)?.is_none()).into()],
            "_IunparseInt_aii" => vec![new_string(world, &argument()?.to_string())?],
            "_IparseInt_t2ibai" => match load_string(world, argument()?)?.parse::<i32>() {
                Ok(value) => vec![value.into(), 1],
                Err(_) => vec![0, 0],
            },
            "_eta_alloc" | "_xi_alloc" | "_I_alloc_i" => vec![allocate(world, argument()?)?],
            "_eta_out_of_bounds" | "_xi_out_of_bounds" | "_I_outOfBounds_p" => {
                return Err(HostError::abort("array index out of bounds"));
            }
            "_Iassert_pb" if argument()? == 1 => Vec::new(),
            "_Iassert_pb" => return Err(Trap::AssertionFailed.into()),
            _ => return Ok(None),
        }))
    }
}

impl TreeRuntime {
    /// Before anything is read.
    pub const NEW: TreeRuntime = TreeRuntime { pending: None };

    /// The next line without its LF, CR or CRLF; `None` at the end of the input.
    fn read_line(&mut self, input: &mut dyn BufRead) -> io::Result<Option<Vec<u16>>> {
        let mut line = Vec::new();
        while let Some(unit) = self.read_unit(input)? {
            match u8::try_from(unit) {
                Ok(b'\r') if peek(input)? == Some(b'\n') => {}
                Ok(b'\r' | b'\n') => return Ok(Some(line)),
                _ => line.push(unit),
            }
        }
        Ok((!line.is_empty()).then_some(line))
    }

    fn read_unit(&mut self, input: &mut dyn BufRead) -> io::Result<Option<u16>> {
        if let Some(unit) = self.pending.take() {
            return Ok(Some(unit));
        }
        let Some(character) = read_char(input)? else { return Ok(None) };
        let mut buffer = [0; 2];
        let units = character.encode_utf16(&mut buffer);
        self.pending = units.get(1).copied();
        Ok(Some(units[0]))
    }
}

fn new_string(world: &mut World<'_, '_>, text: &str) -> Result<i64, HostError> {
    new_array(world, text.encode_utf16().map(i64::from).collect())
}

fn new_array(world: &mut World<'_, '_>, elements: Vec<i64>) -> Result<i64, HostError> {
    let length = elements.len() as i64;
    let block = world.allocate(WORD * (length + 1))?;
    for (index, word) in (0..).zip([length].into_iter().chain(elements)) {
        world.store(block + WORD * index, word)?;
    }
    Ok(block + WORD)
}

/// Each element is cut to 16 bits, and half a surrogate pair becomes `?`, as in Java.
fn load_string(world: &mut World<'_, '_>, string: i64) -> Result<String, HostError> {
    let length = world.load(string.wrapping_sub(WORD))?;
    let units = (0..length).map(|index| world.load(string + WORD * index).map(|word| word as u16));
    let units = units.collect::<Result<Vec<_>, _>>()?;
    Ok(char::decode_utf16(units).map(|character| character.unwrap_or('?')).collect())
}

fn allocate(world: &mut World<'_, '_>, bytes: i64) -> Result<i64, HostError> {
    if bytes < 0 || bytes % WORD != 0 {
        let why = "the size must be a multiple of 8, and not negative";
        return Err(HostError::abort(format!("cannot allocate {bytes} bytes: {why}")));
    }
    world.allocate(bytes)
}

/// The input, once any prompt has been shown.
fn prompted<'a>(world: &'a mut World<'_, '_>) -> io::Result<&'a mut dyn BufRead> {
    world.output().flush()?;
    Ok(world.input())
}

fn peek(input: &mut dyn BufRead) -> io::Result<Option<u8>> {
    Ok(input.fill_buf()?.first().copied())
}

/// The next character of UTF-8 input. A damaged one reads as U+FFFD.
fn read_char(input: &mut dyn BufRead) -> io::Result<Option<char>> {
    let mut bytes = Vec::new();
    while let Some(byte) = peek(input)? {
        bytes.push(byte);
        match str::from_utf8(&bytes) {
            Ok(text) => {
                input.consume(1);
                return Ok(text.chars().next());
            }
            Err(error) if error.error_len().is_none() => input.consume(1),
            Err(_) => {
                // A byte that cuts a character short may begin the next one.
                input.consume(usize::from(bytes.len() == 1));
                break;
            }
        }
    }
    Ok((!bytes.is_empty()).then_some(char::REPLACEMENT_CHARACTER))
}

#[cfg(test)]
mod tests {
    use optc_interp::{Ending, Host, NoRuntime, RunOptions};
    use optc_ir::{Const, FunctionBuilder, Linkage, Module, Signature};

    use super::*;

    /// A host whose every function is a test.
    struct Test<F>(F);

    impl<F: FnMut(&mut World<'_, '_>) -> Result<(), HostError>> Host for Test<F> {
        fn call(
            &mut self,
            _: &str,
            _: &[Const],
            world: &mut World<'_, '_>,
        ) -> Result<Option<Vec<Const>>, HostError> {
            self.0(world).map(|()| Some(Vec::new()))
        }
    }

    /// Runs `test` in a new world that reads `input`, and gives the ending and what was printed.
    fn run(
        mut input: &[u8],
        test: impl FnMut(&mut World<'_, '_>) -> Result<(), HostError>,
    ) -> (Ending, String) {
        let mut module = Module::new();
        let mut declare =
            |name, linkage| module.declare(FuncDecl::new(name, Signature::default(), linkage));
        let constructor = declare("test", Linkage::External);
        let main = declare("main", Linkage::Exported);
        let mut b = FunctionBuilder::new();
        b.ret(&[]);
        module.define(main, b.finish().unwrap());
        module.decls.entry = Some(main);
        module.decls.constructors.push(constructor);
        let mut output = Vec::new();
        let outcome = optc_interp::run(
            &NoRuntime,
            &module,
            &RunOptions::default(),
            &mut Test(test),
            &mut input,
            &mut output,
        );
        (outcome.unwrap().ending, String::from_utf8(output).unwrap())
    }

    fn in_world(input: &[u8], mut test: impl FnMut(&mut World<'_, '_>)) -> String {
        let (ending, printed) = run(input, |world| {
            test(world);
            Err(HostError::abort("tested"))
        });
        assert_eq!(ending, Ending::Aborted("tested".to_owned()));
        printed
    }

    fn call(world: &mut World<'_, '_>, name: &str, args: &[i64]) -> Vec<i64> {
        TreeRuntime::NEW.start().call(name, args, world).unwrap().unwrap()
    }

    #[test]
    fn lines_are_read_and_printed() {
        let printed = in_world("é😀\r\n\nlast".as_bytes(), |world| {
            while call(world, "_Ieof_b", &[]) == [0] {
                let line = call(world, "_Ireadln_ai", &[]);
                call(world, "_Iprintln_pai", &line);
            }
            let number = call(world, "_IunparseInt_aii", &[-12]);
            call(world, "_Iprint_pai", &number);
        });
        assert_eq!(printed, "é😀\n\nlast\n-12");
    }

    #[test]
    fn characters_are_utf16_units() {
        in_world(b"\xF0\x9F\x98\x80\xC3a\xFF", |world| {
            let mut library = TreeRuntime::NEW;
            for unit in [0xD83D, 0xDE00, 0xFFFD, 97, 0xFFFD, -1] {
                assert_eq!(library.call("_Igetchar_i", &[], world).unwrap(), Some(vec![unit]));
            }
        });
    }

    #[test]
    fn only_32_bit_integers_parse() {
        in_world(b"", |world| {
            for (text, results) in [("+7", [7, 1]), ("2147483648", [0, 0]), ("-", [0, 0])] {
                let string = new_string(world, text).unwrap();
                assert_eq!(call(world, "_IparseInt_t2ibai", &[string]), results);
            }
        });
    }

    #[test]
    fn misuse_traps() {
        let allocations = [("_xi_alloc", -8), ("_eta_alloc", 4)];
        let others = [("_Iassert_pb", 2), ("_xi_out_of_bounds", 0), ("_Ireadln_ai", 0)];
        for (name, argument) in allocations.into_iter().chain(others) {
            let (ending, _) =
                run(b"", |world| TreeRuntime::NEW.start().call(name, &[argument], world).map(drop));
            assert!(matches!(ending, Ending::Aborted(_) | Ending::Trapped(_)), "{name}");
        }
    }
}

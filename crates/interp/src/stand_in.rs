//! Made-up behaviour for external functions, so that programs that call them can be compared.
//!
//! A result is a hash of the call. A call that others could notice is also written to the output,
//! and changes the results of later calls that are not pure. So two programs agree only if they
//! use the function in ways that its declared effects make equal.

use std::hash::{DefaultHasher, Hash, Hasher};

use optc_ir::{Const, Declarations, Type};

use crate::{Host, HostError, Runtime, World};

/// The bytes behind the result of a function that allocates.
const BLOCK: i64 = 512;

pub(crate) struct StandIn<'a> {
    /// Its functions need no stand-in.
    pub(crate) runtime: &'a dyn Runtime,
    /// Where effects are looked up first, so that both programs are held to the same ones.
    pub(crate) decls: [&'a Declarations; 2],
    pub(crate) noticed_calls: u64,
}

impl Host for StandIn<'_> {
    fn call(
        &mut self,
        name: &str,
        args: &[Const],
        world: &mut World<'_, '_>,
    ) -> Result<Option<Vec<Const>>, HostError> {
        let find =
            |decls: &Declarations| Some(decls.functions[decls.function_named(name)?].clone());
        let Some(decl) =
            self.decls.into_iter().find_map(find).filter(|_| !self.runtime.provides(name))
        else {
            return Ok(None);
        };
        let effects = decl.effects;
        let mut call = DefaultHasher::new();
        (name, args).hash(&mut call);
        if effects.observable || effects.writes {
            self.noticed_calls += 1;
            let show = |arg: &Const| world.store.addresses.value(world.store.addresses.datum(*arg));
            let args: Vec<_> = args.iter().map(|arg| show(arg).to_string()).collect();
            writeln!(world.output(), "call {name}({})", args.join(", "))?;
        }
        if effects.observable || effects.writes || effects.reads {
            self.noticed_calls.hash(&mut call);
        }
        let mut rng = fastrand::Rng::with_seed(call.finish());
        let result = |&ty: &Type| {
            Ok(match ty {
                Type::INT if effects.allocates && !effects.observable => {
                    Const::Int(world.allocate(BLOCK)?)
                }
                Type::INT => Const::Int(rng.i64(-9..100)),
                Type::BOOL => Const::Bool(rng.bool()),
                Type::FLOAT => Const::float(rng.f64()),
                Type::CHAR => Const::Char(rng.alphabetic()),
                _ => Const::zero(ty),
            })
        };
        decl.signature.results.iter().map(result).collect::<Result<_, _>>().map(Some)
    }
}

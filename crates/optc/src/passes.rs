//! The built-in passes, by name.

use optc_pass::Registry;

pub(crate) fn built_in_passes() -> Registry {
    let mut registry =
        Registry::new(optc_ssa::IntoSsa, optc_ssa::OutOfSsa, optc_legalize::Legalize);
    registry.add(optc_copy_prop::CopyProp);
    registry.add(optc_const_fold::ConstFold);
    registry.add(optc_cse::Cse);
    registry.add(optc_dce::Dce);
    registry.add(optc_cse::Pre);
    registry.add(optc_cse::Hoist);
    registry.add(optc_const_fold::Sccp);
    registry.add(optc_const_fold::Ranges);
    registry.add(optc_const_fold::Reassociate);
    registry.add(optc_cse::Gvn);
    registry.add(optc_dce::Adce::PLAIN);
    registry.add(optc_dce::Adce::WITH_LOOPS);
    registry.add(optc_dce::Sink);
    registry.add(optc_cfg::SimplifyCfg);
    registry.add(optc_cfg::ShortCircuit);
    registry.add(optc_cfg::Thread::ANY);
    registry.add(optc_cfg::Thread::FLAGS);
    registry.add(optc_cfg::Layout);
    registry.add(optc_cfg::DuplicateTails);
    registry.add(optc_loops::Licm);
    registry.add(optc_loops::Rotate);
    registry.add(optc_loops::Unswitch);
    registry.add(optc_loops::Unroll);
    registry.add(optc_loops::UnrollPartly);
    registry.add(optc_loops::ClosedForm);
    registry.add(optc_loops::StrengthReduce);
    registry.add(optc_memory::Promote);
    registry.add(optc_memory::PromoteInLoops);
    registry.add(optc_memory::DeadStores);
    registry.add(optc_ipo::TailRecursion);
    registry.add(optc_ipo::InlineRecursion);
    registry.add_module_pass(optc_ipo::Inline::FOR_SPEED);
    registry.add_module_pass(optc_ipo::Inline::FOR_SIZE);
    registry.add_module_pass(optc_ipo::InferEffects);
    registry.add_module_pass(optc_ipo::ConstantArguments);
    registry.add_module_pass(optc_ipo::DeadArguments);
    registry.add_module_pass(optc_ipo::DeadFunctions);
    registry
}

"""The parts of the problem `mip`."""

from staffopt.catalog.custom.assembly import sized
from staffopt.catalog.mip.instance import METHOD, Program, model_module
from staffopt.catalog.parts import Formulation, Parts
from staffopt.catalog.problem import Problem

_FORMULATION: Formulation[Program] = Formulation(
    METHOD, lambda: model_module().formulation, "the model as it stands, on HiGHS"
)

MIP = Problem.of_parts(
    Parts(
        instance_type=Program,
        summary="A mixed-integer linear program, as an .lp or .mps file holds it",
        generate=None,
        tiny=sized,
        checker=lambda: model_module().check,
        decoder=lambda: model_module().decode,
        encoder=lambda: model_module().encode,
        methods=(_FORMULATION,),
        reference_method=METHOD,
        default_formulation=METHOD,
    )
)
Program.definition = MIP

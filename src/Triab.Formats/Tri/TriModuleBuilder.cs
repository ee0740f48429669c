using System.Collections.Immutable;
using Triab.Ir;

namespace Triab.Formats.Tri;

/// <summary>Declares a program's procedures and primitives, and checks that calls fit them.</summary>
internal sealed class TriModuleBuilder(string path)
{
    public static readonly IrType Word = IrType.Integer(64);
    public static readonly IrType Pointer = IrType.Pointer(64);

    private readonly Module _module = new(path) { Language = SourceLanguage.Tri };
    private readonly SourceFile _file = new(Path.GetFullPath(path), IsSystem: false);
    private readonly Dictionary<string, Function> _functions = [];
    private readonly Dictionary<string, TriProcedure> _procedures = [];
    private readonly List<TriCall> _calls = [];

    public Module Build(TriProgram program)
    {
        foreach (TriProcedure procedure in program.Procedures)
        {
            if (!_procedures.TryAdd(procedure.Name, procedure))
            {
                throw Error(procedure.Position, procedure.IsImplicit
                    ? "a statement outside every procedure, in a file that has a 'proc main'; move it into main"
                    : $"'{procedure.Name}' is already defined on line {_procedures[procedure.Name].Position.Line}; rename one of them");
            }

            Declare(procedure.Name, ReturnsValue(procedure.Body) ? Word : IrType.Void).Location = Locate(procedure.Position);
        }

        foreach (TriProcedure procedure in program.Procedures)
        {
            new TriProcedureBuilder(this, procedure, _functions[procedure.Name]).Build();
        }

        _calls.ForEach(CheckNoImplicitInput);
        return _module;
    }

    public SourceLocation Locate(TriPosition position) => new(_file, position.Line, position.Column);

    public InputException Error(TriPosition position, string message) => InputException.At(path, position.Line, position.Column, message);

    public Function Primitive(string name)
    {
        if (_functions.TryGetValue(name, out Function? known))
        {
            return known;
        }

        Function function = Declare(name, name == TriPrimitives.Alloc ? Pointer : IrType.Void);
        function.SourceName = name["tri.".Length..];
        function.Traits |= name == TriPrimitives.Error ? FunctionTraits.NoReturn : FunctionTraits.None;
        if (name is TriPrimitives.Free or TriPrimitives.Assume)
        {
            function.Parameters.Add(name == TriPrimitives.Free ? new(Pointer, "address") : new(IrType.Bool, "condition"));
        }

        function.Renumber();
        return function;
    }

    public Function Callee(TriCall call)
    {
        if (!_procedures.TryGetValue(call.Procedure, out TriProcedure? procedure))
        {
            throw Error(call.Position, $"there is no procedure '{call.Procedure}'; define it with 'proc {call.Procedure}(...) {{ ... }}'");
        }

        int count = procedure.Parameters.Length;
        if (count != call.Arguments.Length)
        {
            throw Error(call.Position, $"'{call.Procedure}' takes {count} argument{(count == 1 ? "" : "s")}, not {call.Arguments.Length}");
        }

        Function function = _functions[call.Procedure];
        if (call.Target is not null && function.ReturnType == IrType.Void)
        {
            throw Error(call.Position, $"'{call.Procedure}' returns no value; call it without ':='");
        }

        _calls.Add(call);
        return function;
    }

    private static bool ReturnsValue(ImmutableArray<TriStatement> statements) => statements.Any(statement => statement switch
    {
        TriReturn exit => exit.Value is not null,
        TriIf conditional => ReturnsValue(conditional.Then) || ReturnsValue(conditional.Else),
        TriChoice choice => ReturnsValue(choice.First) || ReturnsValue(choice.Second),
        TriWhile loop => ReturnsValue(loop.Body),
        _ => false,
    });

    private Function Declare(string name, IrType returnType)
    {
        var function = new Function(_module, name, Linkage.External) { ReturnType = returnType, Traits = FunctionTraits.NoThrow };
        _functions.Add(name, function);
        _module.Functions.Add(function);
        return function;
    }

    private void CheckNoImplicitInput(TriCall call)
    {
        if (_functions[call.Procedure].Parameters.ElementAtOrDefault(call.Arguments.Length) is { } input)
        {
            throw Error(call.Position, $"'{call.Procedure}' may read '{input.Name}' before assigning it, and a procedure does not see "
                + $"its caller's variables; make '{input.Name}' a parameter");
        }
    }
}

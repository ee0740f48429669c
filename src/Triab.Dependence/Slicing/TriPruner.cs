using System.Collections.Immutable;
using Triab.Formats.Tri;

namespace Triab.Dependence.Slicing;

/// <summary>Cuts a program down to a slice. Statements are known by their positions.</summary>
internal sealed class TriPruner
{
    private static readonly TriLiteral Unused = new(0);

    /// <summary>Ends the procedure that is being pruned.</summary>
    private TriReturn _exit = new(null);

    public required HashSet<TriPosition> Kept { get; init; }

    /// <summary>The calls of <c>error()</c> that a caller's statements depend on. Any other only has to leave its procedure.</summary>
    public required HashSet<TriPosition> Failing { get; init; }

    /// <summary>The calls and returns whose value the slice needs.</summary>
    public required HashSet<TriPosition> Assigning { get; init; }

    public required HashSet<(TriPosition Call, int Index)> Arguments { get; init; }

    /// <summary>The statements that have any code of their own.</summary>
    public required HashSet<TriPosition> Lowered { get; init; }

    public TriProgram Prune(TriProgram program)
    {
        List<TriProcedure> procedures = [.. program.Procedures.Select(Prune)];
        HashSet<string> called =
            [.. procedures.SelectMany(procedure => All(procedure.Body)).OfType<TriCall>().Select(call => call.Procedure)];
        return new(
        [
            .. procedures.Where(procedure =>
                procedure.Name == TriProgram.EntryName || called.Contains(procedure.Name)
                || All(procedure.Body).Any(statement => Kept.Contains(statement.Position))),
        ]);
    }

    private static IEnumerable<TriStatement> All(ImmutableArray<TriStatement> statements) =>
        statements.SelectMany(statement => All(Children(statement)).Prepend(statement));

    private static ImmutableArray<TriStatement> Children(TriStatement statement) => statement switch
    {
        TriIf conditional => [.. conditional.Then, .. conditional.Else],
        TriChoice choice => [.. choice.First, .. choice.Second],
        TriWhile loop => loop.Body,
        _ => [],
    };

    private static bool Stops(ImmutableArray<TriStatement> statements) => statements.Any(statement => statement switch
    {
        TriIf conditional => Stops(conditional.Then) && Stops(conditional.Else),
        TriChoice choice => Stops(choice.First) && Stops(choice.Second),
        _ => statement is TriReturn or TriError,
    });

    private static bool ReturnsValue(ImmutableArray<TriStatement> body) =>
        All(body).Any(statement => statement is TriReturn { Value: not null });

    /// <summary>A procedure that returned a value must still do so.</summary>
    private TriProcedure Prune(TriProcedure procedure)
    {
        _exit = new TriReturn(ReturnsValue(procedure.Body) ? Unused : null);
        ImmutableArray<TriStatement> body = Prune(procedure.Body);
        bool needsReturn = _exit.Value is not null && !(Stops(body) && ReturnsValue(body));
        return procedure with { Body = needsReturn ? body.Add(_exit) : body is [.. var rest, TriReturn { Value: null }] ? rest : body };
    }

    private ImmutableArray<TriStatement> Prune(ImmutableArray<TriStatement> statements) =>
        [.. statements.Take(statements.TakeWhile(statement => !Stops([statement])).Count() + 1).SelectMany(Prune)];

    private IEnumerable<TriStatement> Prune(TriStatement statement)
    {
        bool isKept = Kept.Contains(statement.Position);
        bool assigns = Assigning.Contains(statement.Position);
        return statement switch
        {
            TriReturn { Value: not null } exit when !assigns => [exit with { Value = Unused }],
            TriError when !isKept && !Failing.Contains(statement.Position) => [_exit],
            TriReturn or TriError => [statement],

            // The opposite assumptions that make a choice an if.
            TriAssume when !Lowered.Contains(statement.Position) => [statement],

            // The slice does not depend on which way these go, but control must still not get past them.
            TriIf or TriChoice when !isKept && Stops([statement]) => [_exit],
            _ when !isKept => [],
            TriIf conditional => [conditional with { Then = Prune(conditional.Then), Else = Prune(conditional.Else) }],
            TriChoice choice => [choice with { First = Prune(choice.First), Second = Prune(choice.Second) }],
            TriWhile loop => [loop with { Body = Prune(loop.Body) }],
            TriCall call =>
            [
                call with
                {
                    Target = assigns ? call.Target : null,
                    Arguments =
                        [.. call.Arguments.Select((argument, index) => Arguments.Contains((call.Position, index)) ? argument : Unused)],
                },
            ],
            _ => [statement],
        };
    }
}

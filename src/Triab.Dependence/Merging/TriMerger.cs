using System.Collections.Immutable;
using Triab.Dependence.Representation;
using Triab.Dependence.Structured;
using Triab.Formats.Tri;

namespace Triab.Dependence.Merging;

/// <param name="Path">For messages.</param>
public sealed record MergeInput(TriProgram Program, string Path);

/// <param name="Program">Null if there is interference.</param>
public sealed record MergeResult(TriProgram? Program, IReadOnlyList<Interference> Interferences);

/// <summary>Three-way integration of scalar .tri programs, procedure by procedure.</summary>
public static class TriMerger
{
    /// <summary>Throws <see cref="Ir.InputException"/> if a program is not structured and scalar.</summary>
    /// <param name="observed">The final variables that matter in a procedure that returns no value; null for all.</param>
    public static MergeResult Merge(MergeInput @base, MergeInput a, MergeInput b, IReadOnlyCollection<string>? observed = null)
    {
        Dictionary<string, Version>[] sides = [Read(@base, observed), Read(a, observed), Read(b, observed)];
        List<Interference> interferences = [];
        List<TriProcedure> procedures = [];
        foreach (string name in sides[0].Keys.Union(sides[1].Keys.Union(sides[2].Keys).Order(StringComparer.Ordinal)))
        {
            TriProcedure? merged =
                Merge(sides[0].GetValueOrDefault(name), sides[1].GetValueOrDefault(name), sides[2].GetValueOrDefault(name), interferences);
            procedures.AddRange(merged is null ? [] : [merged]);
        }

        return new(interferences.Count == 0 ? new TriProgram([.. procedures]) : null, interferences);
    }

    private static Dictionary<string, Version> Read(MergeInput input, IReadOnlyCollection<string>? observed)
    {
        _ = TriReader.Lower(input.Program, input.Path);
        return input.Program.Procedures.ToDictionary(procedure => procedure.Name, procedure =>
        {
            ScalarProgram program = new TriRaiser(procedure, input.Path).Raise();
            List<string> outputs = [.. program.Outputs.Where(name => name == ScalarProgram.Result || observed?.Contains(name) != false)];
            return new Version(procedure, program with { Outputs = outputs }, TriPrinter.Print(new TriProgram([procedure])));
        });
    }

    private static TriProcedure? Merge(Version? original, Version? a, Version? b, List<Interference> interferences)
    {
        if (a?.Text == original?.Text || b?.Text == original?.Text || a?.Text == b?.Text)
        {
            return (a?.Text == original?.Text ? b : a)?.Syntax;
        }

        TriProcedure? Refuse(string reason)
        {
            static int[] Line(Version? version) => version is null ? [] : [version.Syntax.Position.Line];
            interferences.Add(new Interference((a ?? b)!.Syntax.Name, reason, Line(a), Line(b)));
            return null;
        }

        if (a is null || b is null)
        {
            return Refuse("one removes the procedure and the other changes it");
        }

        ScalarProgram @base = original?.Program ?? a.Program with { Body = [], Outputs = [], Parameters = [] };
        (Version shorter, Version longer) = a.Program.Parameters.Count <= b.Program.Parameters.Count ? (a, b) : (b, a);
        if (!StartsWith(longer.Program, shorter.Program) || !StartsWith(shorter.Program, @base))
        {
            return Refuse("both change the procedure, and its parameters change other than by adding some at the end");
        }

        if (a.Program.Outputs.Contains(ScalarProgram.Result) != b.Program.Outputs.Contains(ScalarProgram.Result))
        {
            return Refuse("both change the procedure, and it returns a value in only one of them");
        }

        // Where either variant's edges would do, one is preferred. Both are tried, in an order that does not depend on which is A.
        RepresentationGraph[] graphs = [new(@base), new(a.Program), new(b.Program)];
        (Integration preferA, Integration preferB) = (new(graphs[0], graphs[1], graphs[2]), new(graphs[0], graphs[2], graphs[1]));
        List<Statement>? body = string.CompareOrdinal(a.Text, b.Text) < 0
            ? preferA.Merge() ?? preferB.Merge()
            : preferB.Merge() ?? preferA.Merge();
        interferences.AddRange(body is null ? preferA.Interferences : []);
        return body is null ? null : longer.Syntax with { Body = Write(body), IsImplicit = a.Syntax.IsImplicit && b.Syntax.IsImplicit };
    }

    private static bool StartsWith(ScalarProgram program, ScalarProgram prefix) =>
        program.Parameters.Take(prefix.Parameters.Count).SequenceEqual(prefix.Parameters);

    /// <summary>The result is returned where it is assigned if that is always last. Otherwise a variable carries it to the end.</summary>
    internal static ImmutableArray<TriStatement> Write(List<Statement> body)
    {
        static bool Returns(Statement statement) => statement.Assigned.Contains(ScalarProgram.Result);
        static bool ReturnsLast(List<Statement> statements) => statements.Count(Returns) == 1 && statements[^1] switch
        {
            IfStatement conditional => ReturnsLast(conditional.Then) && ReturnsLast(conditional.Else),
            var last => last is Assignment && Returns(last),
        };

        if (!body.Exists(Returns) || ReturnsLast(body))
        {
            return Write(body, carrier: null);
        }

        HashSet<string> taken = [.. new ScalarProgram("", body) { Parameters = [], Outputs = [] }.Variables];
        string carrier = Enumerable.Range(0, taken.Count + 1).Select(count => "result" + new string('_', count))
            .First(name => !taken.Contains(name));
        return [.. Write(body, carrier), new TriReturn(new TriVariable(carrier))];
    }

    private static ImmutableArray<TriStatement> Write(List<Statement> statements, string? carrier) =>
    [
        .. statements.Select<Statement, TriStatement>(statement => statement switch
        {
            IfStatement conditional => new TriIf(statement.Syntax!, Write(conditional.Then, carrier), Write(conditional.Else, carrier)),
            WhileStatement loop => new TriWhile(statement.Syntax!, Write(loop.Body, carrier)),
            Assignment { Target: ScalarProgram.Result } =>
                carrier is null ? new TriReturn(statement.Syntax) : new TriAssign(carrier, statement.Syntax!),
            _ => new TriAssign(((Assignment)statement).Target, statement.Syntax!),
        }),
    ];

    private sealed record Version(TriProcedure Syntax, ScalarProgram Program, string Text);
}

using System.Text;
using Triab.Facts.Library;
using Triab.Ir;

namespace Triab.Dependence.Diffing;

/// <summary>
/// A function's instructions in order, without names or copies. Equal transcripts behave alike, whatever the control flow.
/// </summary>
internal static class Transcript
{
    /// <summary>Null if there is none.</summary>
    public static Difference? FirstDifference(Function old, ProgramVersion oldVersion, Function @new, ProgramVersion newVersion,
        string reason)
    {
        // Each transcript ends in a mark, so neither is a proper prefix of the other.
        foreach (var (before, after) in Lines(old, oldVersion).Zip(Lines(@new, newVersion)))
        {
            if (before.Text != after.Text)
            {
                return new Difference(reason, before.At, after.At);
            }
        }

        return null;
    }

    /// <summary>A second return from <c>setjmp</c> takes an edge that the IR does not have.</summary>
    public static bool CallsSetJump(Function function) =>
        function.Blocks.SelectMany(block => block.Body).OfType<Call>().Any(LibraryCalls.ReturnsTwice);

    private static IEnumerable<(string Text, SourceLocation At)> Lines(Function function, ProgramVersion version)
    {
        bool keepsCopies = CallsSetJump(function);
        bool IsKept(Instruction instruction) => keepsCopies || instruction is not Copy;

        int[] numbers = new int[function.DefinitionCount];
        foreach ((int number, Instruction instruction) in function.Blocks.SelectMany(block => block.Instructions).Where(IsKept).Index())
        {
            numbers[instruction.Id] = number;
        }

        string Name(Value value)
        {
            while (value is Copy copy && !keepsCopies)
            {
                value = copy.Source;
            }

            return value switch
            {
                Parameter parameter => ProgramVersion.LabelOf(parameter, function),
                Instruction instruction => $"%{numbers[instruction.Id]}",
                _ => version.LabelOf(value, function.Module),
            };
        }

        var text = new StringBuilder();
        foreach (Block block in function.Blocks)
        {
            foreach (Instruction instruction in block.Instructions.Where(IsKept))
            {
                text.Clear().Append(version.OperationOf(instruction)).Append('\0').AppendJoin('\0', instruction is Return exit
                    ? version.ResultsOf(exit, function).Select(result => $"{result.Name} {Name(result.Value)}")
                    : version.OperandsOf(instruction).Select(Name));
                IEnumerable<Block> edges = instruction is Phi ? block.Predecessors : instruction is Terminator ? block.Successors : [];
                yield return (text.Append('\0').AppendJoin(' ', edges).ToString(), instruction.Location);
            }
        }

        yield return ("end", function.Location);
    }
}

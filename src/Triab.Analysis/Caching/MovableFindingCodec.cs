using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Logic;

namespace Triab.Analysis.Caching;

/// <summary>
/// Saves each line of a finding as a position in the functions that it was worded from, so that it follows them when they move.
/// A number that several of them have could mean any. It is saved as all, and cannot be read once they have moved apart.
/// </summary>
internal sealed partial class MovableFindingCodec(IReadOnlyList<Function> bodies, Fingerprints prints, Checkout checkout)
    : FindingCodec(checkout)
{
    /// <param name="file">Null stands for any file.</param>
    protected override void WriteLine(BinaryWriter output, SourceFile? file, int line)
    {
        List<(int Body, int Index)> positions = [];
        for (int body = 0; body < bodies.Count && line != 0; body++)
        {
            List<(SourceFile? File, int Line)> lines = prints.PartsOf(bodies[body]).Lines;
            for (int index = 0; index < lines.Count; index++)
            {
                if (lines[index].Line == line && (file is null || file == lines[index].File))
                {
                    positions.Add((body, index));
                }
            }
        }

        if (positions.Count == 0 && line != 0)
        {
            throw new NotSupportedException("a line belongs to no function in sight");
        }

        output.WriteAll(positions, position => output.WriteNumbers(position.Body, position.Index));
    }

    protected override int ReadLine(BinaryReader input)
    {
        int[] candidates = input.ReadAll(() =>
        {
            List<(SourceFile? File, int Line)> lines = prints.PartsOf(bodies[input.ReadBelow(bodies.Count)]).Lines;
            return lines[input.ReadBelow(lines.Count)].Line;
        });
        return candidates.Distinct().Count() <= 1 ? candidates.FirstOrDefault() : throw new InvalidDataException("lines have moved apart");
    }

    protected override void WriteText(BinaryWriter output, string text)
    {
        // Split gives the words and the numbers in turn.
        string[] pieces = LineNumber().Split(text);
        output.Write(pieces[0]);
        output.WriteNumber(pieces.Length / 2);
        for (int index = 1; index < pieces.Length; index += 2)
        {
            if (pieces[..index].Any(piece => piece.Contains('"')))
            {
                throw new NotSupportedException("a line number may be part of a quoted string literal");
            }

            WriteLine(output, file: null, int.Parse(pieces[index]));
            output.Write(pieces[index + 1]);
        }
    }

    protected override string ReadText(BinaryReader input) =>
        input.ReadString() + string.Concat(input.ReadAll(() => $"{ReadLine(input)}{input.ReadString()}"));

    [GeneratedRegex(@"(?<=\bline )([0-9]{1,9})")]
    private static partial Regex LineNumber();
}

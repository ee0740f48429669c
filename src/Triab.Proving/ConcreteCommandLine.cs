using System.Text;
using Triab.Ir;
using Triab.Ir.Interpreter;
using Triab.Logic.Pure;
using Triab.Proving.Paths;

namespace Triab.Proving;

/// <summary>The strings that one run hands to <c>main</c>, the program's name first.</summary>
internal sealed class ConcreteCommandLine(byte[][] words)
{
    private const int MostWords = 1 << 16;
    private const int LongestWord = 1 << 20;
    private const int WordsShown = 8;
    private const int LettersShown = 40;

    private static readonly int[] GuessedLengths = [1, 0, 2, 9, 70, 300];

    public static ConcreteCommandLine Guess(int seed) => new(
        [.. Enumerable.Range(0, 1 + (seed % 4)).Select(index => Filled(GuessedLengths[((seed / 4) + index) % GuessedLengths.Length]))]);

    /// <summary>The one that takes a path. Null if it would be too large.</summary>
    public static ConcreteCommandLine? Of(ExactPolicy paths, PathScript script)
    {
        long count = Math.Max(script.Values.Evaluate(paths.Arguments[0]), 1);
        if (count > MostWords)
        {
            return null;
        }

        byte[][] words = [.. Enumerable.Range(0, (int)count).Select(_ => Filled(1))];
        if (paths.CommandLine is not CommandLine line)
        {
            return new ConcreteCommandLine(words);
        }

        List<Term> leaves = [];
        script.Conditions.ForEach(condition => condition.CollectLeaves(leaves));
        long Distance(Term from, Term to) => script.Values.Evaluate(paths.Executor.Terms.Subtract(to, from));

        // A content of no bytes is a length, and so comes before the letters.
        foreach (Content content in leaves.OfType<Content>().Distinct().OrderBy(content => content.Bytes))
        {
            if (Engine.Heaps.Memory.BaseOf(content.Address) is not Content word || !line.IsWord(word)
                || Distance(line.Vector, word.Address) / word.Bytes is var index && (index < 0 || index >= count))
            {
                continue;
            }

            long value = script.Values.Evaluate(content);
            if (content.Bytes == 0)
            {
                if (value > LongestWord)
                {
                    return null;
                }

                words[index] = Filled((int)value);
            }
            else if (Distance(word, content.Address) is >= 0 and var offset && offset < words[index].Length && (byte)value != 0)
            {
                words[index][offset] = (byte)value;
            }
        }

        return new ConcreteCommandLine(words);
    }

    /// <summary>Puts the strings in memory, and gives the entry's arguments. The environment is empty.</summary>
    public long[] Place(Machine machine, Function entry)
    {
        IrType pointer = IrType.Pointer(entry.Module.PointerBits);
        long vector = machine.Memory.AllocateStatic((words.Length + 1L) * pointer.Bytes).Address;
        foreach ((int index, byte[] word) in words.Index())
        {
            MemoryBlock text = machine.Memory.AllocateStatic(word.Length + 1);
            word.CopyTo(text.Bytes);
            machine.Memory.Store(vector + (index * pointer.Bytes), pointer, text.Address);
        }

        long environment = machine.Memory.AllocateStatic(pointer.Bytes).Address;
        return [.. entry.Parameters.Select(parameter => parameter.Id switch { 0 => words.Length, 1 => vector, _ => environment })];
    }

    public string[] Describe(PathRules rules)
    {
        List<Parameter> parameters = rules.Entry.Parameters;
        string NameOf(int index) => parameters[index].Variable?.Name ?? parameters[index].Name;
        bool usesWords = parameters.Count > 1 && rules.Uses(parameters[1]);
        IEnumerable<string> shown =
            words.Take(usesWords ? WordsShown : 0).Select((word, index) => $"{NameOf(1)}[{index}] is {Quote(word)}");
        return usesWords || rules.Uses(parameters[0]) ? [$"{NameOf(0)} == {words.Length}", .. shown] : [];
    }

    private static byte[] Filled(int length) => [.. Enumerable.Repeat((byte)'a', length)];

    private static string Quote(byte[] word)
    {
        var text = new StringBuilder("\"");
        foreach (byte letter in word.Take(LettersShown))
        {
            bool isPlain = letter is >= (byte)' ' and <= (byte)'~' and not ((byte)'"' or (byte)'\\');
            text.Append(isPlain ? $"{(char)letter}" : $"\\{Convert.ToString(letter, 8).PadLeft(3, '0')}");
        }

        return text.Append(word.Length > LettersShown ? $"...\" ({word.Length} bytes)" : "\"").ToString();
    }
}

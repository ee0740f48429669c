using System.Numerics;

namespace Triab.Formats.Llvm;

/// <summary>The target's sizes and alignments. Alignments are in bytes.</summary>
internal sealed class DataLayout
{
    private readonly Dictionary<long, (int Bits, int Alignment)> _pointers = new() { [0] = (64, 8) };
    private readonly SortedList<int, int> _integers = new() { [1] = 1, [8] = 1, [16] = 2, [32] = 4, [64] = 4 };
    private readonly Dictionary<long, int> _floats = [];
    private readonly Dictionary<long, int> _vectors = [];

    public bool IsBigEndian { get; private set; }

    public int AggregateAlignment { get; private set; } = 1;

    /// <summary>Returns null if a part that Triab needs is malformed.</summary>
    public static DataLayout? Parse(string text)
    {
        var layout = new DataLayout();
        return text.Split('-', StringSplitOptions.RemoveEmptyEntries).All(layout.Apply) ? layout : null;
    }

    public (int Bits, int Alignment) Pointer(long addressSpace) => _pointers.GetValueOrDefault(addressSpace, _pointers[0]);

    /// <summary>That of the narrowest listed integer that is wide enough, or else of the widest.</summary>
    public int IntegerAlignment(int bits) => _integers.FirstOrDefault(entry => entry.Key >= bits, _integers.Last()).Value;

    public int FloatAlignment(int bits) => _floats.GetValueOrDefault(bits, Natural(bits));

    public int VectorAlignment(int bits) => _vectors.GetValueOrDefault(bits, Natural(bits));

    private static int Natural(int bits) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(1, (bits + 7) / 8));

    private bool Apply(string part)
    {
        char kind = part[0];
        if (kind is not ('p' or 'i' or 'f' or 'v' or 'a'))
        {
            IsBigEndian = kind == 'E' || (IsBigEndian && kind != 'e');
            return true;
        }

        // Letters between the kind and the first number are flags of the address space.
        string[] fields = string.Concat(part.SkipWhile(char.IsAsciiLetter)).Split(':');
        int[] numbers = [.. fields.Select(field => field.Length == 0 ? 0 : int.TryParse(field, out int number) ? number : -1)];
        if (numbers.Length < (kind == 'p' ? 3 : 2) || numbers.Any(number => number is < 0 or >= 1 << 24))
        {
            return false;
        }

        int alignment = Math.Max(1, numbers[kind == 'p' ? 2 : 1] / 8);
        switch (kind)
        {
            case 'p':
                _pointers[numbers[0]] = (numbers[1], alignment);
                return numbers[1] > 0;
            case 'i':
                _integers[numbers[0]] = alignment;
                break;
            case 'f':
                _floats[numbers[0]] = alignment;
                break;
            case 'v':
                _vectors[numbers[0]] = alignment;
                break;
            default:
                AggregateAlignment = alignment;
                break;
        }

        return true;
    }
}

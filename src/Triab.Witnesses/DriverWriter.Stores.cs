using Triab.Engine;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Witnesses;

// Stores that are not one assignment for one value of the path.
internal sealed partial class DriverWriter
{
    private const int LongestLiteral = 60;

    /// <summary>Fills a block of letters from one literal. False if it holds something else, or too much.</summary>
    private bool StoreText(Term holder, List<Content> contents)
    {
        long StartOf(Content content) => scene[content.Address] - scene[holder];
        long EndOf(Content content) => StartOf(content) + (content.Bytes == 0 ? scene[content] : 1);
        if (contents.Count < 2 || _locals.GetValueOrDefault(holder) is not { Element: null or { Bytes: 1 } } local
            || scene.RegionOf(holder)!.Pointers.Count > 1
            || contents.Exists(content => content.Bytes > 1 || StartOf(content) < 0 || EndOf(content) is < 0 or > LongestLiteral))
        {
            return false;
        }

        byte[] image = new byte[contents.Max(EndOf)];
        foreach (Content content in contents)
        {
            image.AsSpan((int)StartOf(content)..(int)EndOf(content)).Fill(content.Bytes == 0 ? (byte)'a' : (byte)scene[content]);
        }

        byte[] text = [.. image.AsSpan().TrimEnd((byte)0)];
        if (text.Length > 0)
        {
            _stores.Add($"__builtin_memcpy((void *){local.Name}, {CText.Literal(text)}, {text.Length});");
        }

        return true;
    }

    /// <summary>Assigns by name the bit-fields that share some bytes. False if a bit that is set lies in none.</summary>
    private bool StoreBitFields(Content content, Local local, long offset)
    {
        if (local.Element is null || content.Bytes == 0)
        {
            return false;
        }

        long left = scene[content] & Operators.LowMask(8 * content.Bytes);
        List<string> stores = [];
        foreach ((string path, long start, long bits) in CText.IntegersIn(local.Element))
        {
            long shift = start - (8 * offset);
            long value = (left >>> (int)shift) & Operators.LowMask((int)bits);
            if (shift >= 0 && shift + bits <= 8 * content.Bytes && value != 0)
            {
                string field = $"{local.Name}->{path[1..]}";
                stores.Add($"{field} = {(IsCpp ? $"(decltype({field}))" : "")}{CText.Number(value)};");
                left ^= value << (int)shift;
            }
        }

        _stores.AddRange(left == 0 ? stores : []);
        return left == 0;
    }

    /// <summary>
    /// The fix for an unchecked failure adds a path that cleans up, often through the callbacks of an argument. So none is left null.
    /// </summary>
    private void SetIdleCallbacks()
    {
        bool hasFailure = scene.Calls.Exists(call => call.RunsOutOfMemory || call.Result is Number { Constant: 0, Origin: not null });
        foreach (Term pointer in goal.Rule == Rule.NullDereference && hasFailure ? inputs.Where(_locals.ContainsKey) : [])
        {
            Local local = _locals[pointer];
            foreach ((string path, long offset) in CText.CallbacksIn(local.Element).Where(each => each.Path != ""))
            {
                string field = $"{local.Name}->{path[1..]}";
                if (!scene.Contents.Exists(content => scene[content.Address] == scene[pointer] + offset))
                {
                    _stores.Add($"{field} = ({(IsCpp ? $"__typeof__({field})" : "void *")})witness_idle;");
                }
            }
        }
    }
}

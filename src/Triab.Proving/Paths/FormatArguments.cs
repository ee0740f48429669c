using System.Globalization;
using System.Text.RegularExpressions;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>A <c>printf</c> format, matched against the arguments of one call.</summary>
/// <param name="Strings">The arguments that are read as strings, each with the most bytes that are read of it.</param>
/// <param name="Misfit">The first directive that is not modelled, or that has no argument of its type.</param>
internal sealed partial record FormatArguments(IReadOnlyList<(int Argument, long Limit)> Strings, string? Misfit)
{
    private const int IntBits = 32;

    /// <param name="position">Of the format among the arguments.</param>
    public static FormatArguments Match(string format, Call call, int position)
    {
        int pointerBits = call.Callee.Type.Bits;
        int argument = position;
        bool Takes(Func<IrType, bool> fits) => ++argument < call.Arguments.Length && fits(call.Arguments[argument].Type)
            && !(argument < call.ArgumentTraits.Count && call.ArgumentTraits[argument].HasFlag(ParameterTraits.ByValue));
        bool TakesInteger(int bits) => Takes(type => type == IrType.Integer(bits));

        List<(int, long)> strings = [];
        foreach (Match directive in Directive().Matches(format).Where(each => each.Value != "%%"))
        {
            string Part(string name) => directive.Groups[name].Value;
            bool fits = (Part("width") != "*" || TakesInteger(IntBits)) && (Part("precision") != "*" || TakesInteger(IntBits))
                && (Part("conversion"), Part("length")) switch
                {
                    ("d" or "i" or "o" or "u" or "x" or "X", "" or "h" or "hh") or ("c", "") => TakesInteger(IntBits),
                    ("d" or "i" or "o" or "u" or "x" or "X", "l" or "z" or "t") => TakesInteger(pointerBits),
                    ("d" or "i" or "o" or "u" or "x" or "X", "ll" or "j") => TakesInteger(64),
                    ("a" or "A" or "e" or "E" or "f" or "F" or "g" or "G", "" or "l" or "L") =>
                        Takes(type => type.Kind == TypeKind.Float && (type.Bits > 64) == (Part("length") == "L")),
                    ("p", "") => Takes(type => type.Kind == TypeKind.Pointer),
                    ("s", "") => Part("precision") != "*" && Takes(type => type.Kind == TypeKind.Pointer),
                    _ => false,
                };
            if (!fits)
            {
                return new FormatArguments([], directive.Value);
            }

            if (Part("conversion") == "s")
            {
                bool isLimited = directive.Groups["precision"].Success;
                strings.Add((argument, isLimited ? long.Parse($"0{Part("precision")}", CultureInfo.InvariantCulture) : long.MaxValue));
            }
        }

        return new FormatArguments(strings, null);
    }

    [GeneratedRegex(
        @"%[-+ #0]*(?<width>\*|[0-9]*)(\.(?<precision>\*|[0-9]{0,9}))?(?<length>[hlzjtL]*)(?<conversion>.?)", RegexOptions.Singleline)]
    private static partial Regex Directive();
}

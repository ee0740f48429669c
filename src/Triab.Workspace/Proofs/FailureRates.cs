using System.Globalization;
using Triab.Facts.Library;
using Triab.Ir;
using Triab.Logic.Outcomes;
using Triab.Proving.Paths;

namespace Triab.Workspace;

/// <summary>Reads the values of <c>--fail</c>.</summary>
public static class FailureRates
{
    public static Dictionary<string, FailureRate> Parse(IReadOnlyList<Module> modules, IReadOnlyList<string>? settings)
    {
        Dictionary<string, FailureRate> rates = [];
        List<Function> functions = [.. modules.SelectMany(module => module.Functions)];
        foreach (string setting in settings ?? [])
        {
            string[] sides = setting.Split('=', 2, StringSplitOptions.TrimEntries);
            string[] parts = sides.ElementAtOrDefault(1)?.Split(':', 2) ?? [""];
            long result = 0;
            if (!Rational.TryParse(parts[0], out Rational probability) || !probability.IsProbability
                || (parts.Length == 2 && !long.TryParse(parts[1], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out result)))
            {
                throw new InputException($"--fail {setting}: expected NAME=RATE with a rate from 0 to 1, as in malloc=0.01 or send=1/3:-1");
            }

            CheckCanFail(functions, setting, sides[0], hasResult: parts.Length == 2);
            if (!rates.TryAdd(sides[0], new FailureRate(probability, parts.Length == 2 ? result : null)))
            {
                throw new InputException($"--fail {setting}: '{sides[0]}' already has a rate; give it one");
            }
        }

        return rates;
    }

    private static void CheckCanFail(List<Function> functions, string setting, string name, bool hasResult)
    {
        Function? function = functions.Find(each => each.SourceName == name && each.Name != TriPrimitives.Alloc);
        if (LibraryTable.Find(name) is { IsExact: true, CanRunOutOfMemory: true } && function is not { IsDefined: true })
        {
            if (hasResult)
            {
                throw new InputException($"--fail {setting}: an allocator that fails returns null; leave the result out");
            }
        }
        else if (function is null)
        {
            string nearest = Spelling.Nearest(
                name, functions.Where(each => each.Name != TriPrimitives.Alloc).Select(each => each.SourceName).Append("malloc"));
            throw new InputException($"--fail {setting}: the program calls no function '{name}' that can fail; did you mean '{nearest}'?");
        }
        else if (function.ReturnType.Kind is not (TypeKind.Integer or TypeKind.Pointer))
        {
            throw new InputException(
                $"--fail {setting}: '{name}' returns no integer or pointer that could tell of a failure; name one that does");
        }
    }
}

using System.Text;

namespace Triab.Cli.Tests.Opt;

/// <summary>Writes correct C whose heap blocks overlap in any order, across branches, loops, jumps and early returns.</summary>
/// <remarks>Each block is filled when it is made and hashed often, so two that share memory change the output.</remarks>
internal sealed class RandomProgram(int seed)
{
    private const string Prelude = """
        #include <stdio.h>
        #include <stdlib.h>
        #include <string.h>
        static unsigned state = 1, hash;
        static unsigned char *volatile seen;
        static unsigned roll(unsigned sides) { state = state * 1103515245 + 12345; return (state >> 16) % sides; }
        static void fill(unsigned char *p, size_t n) { while (n--) *p++ = roll(256); }
        static void mix(const unsigned char *p, size_t n)
        { unsigned char scratch[64]; fill(scratch, 64); while (n--) hash = hash * 31 + *p++; }

        """;

    private readonly Random _random = new(seed);
    private readonly StringBuilder _body = new();
    private int _blocks;
    private int _labels;

    public string Write(int functions)
    {
        var text = new StringBuilder(Prelude);
        for (int function = 0; function < functions; function++)
        {
            _body.Clear();
            _blocks = 0;
            List<int> open = [];
            Sequence(open, ownedFrom: 0, loop: null, depth: 0);
            Release(open);
            string variables = string.Concat(Enumerable.Range(0, _blocks).Select(block => $"unsigned char *p{block}; size_t n{block};\n"));
            text.Append($"static void f{function}(void) {{\n{variables}{_body}}}\n");
        }

        string calls = string.Concat(Enumerable.Range(0, functions).Select(function => $"f{function}(); "));
        return text.Append($"int main(void) {{ for (int i = 0; i < 40; i++) {{ {calls}printf(\"%u\\n\", hash); }} }}\n").ToString();
    }

    /// <summary>Blocks numbered below <paramref name="ownedFrom"/> must still be open afterwards.</summary>
    private void Sequence(List<int> open, int ownedFrom, int? loop, int depth)
    {
        for (int count = _random.Next(3, depth == 0 ? 14 : 7); count > 0; count--)
        {
            int[] owned = [.. open.Where(block => block >= ownedFrom)];
            switch (_random.Next(depth < 3 ? 12 : 9))
            {
                case < 3:
                    Allocate(open);
                    break;
                case < 5 when owned.Length > 0:
                    int freed = owned[_random.Next(owned.Length)];
                    Release([freed]);
                    open.Remove(freed);
                    break;
                case < 8:
                    open.Where(_ => _random.Next(2) == 0).ToList().ForEach(block => _body.Append($"mix(p{block}, n{block});\n"));
                    break;
                case 8:
                    Leave(open, loop);
                    break;
                case 9 or 10:
                    Branch(open, [.. owned.Where(_ => _random.Next(3) == 0)], loop, depth);
                    break;
                default:
                    Loop(open, depth);
                    break;
            }
        }
    }

    private void Allocate(List<int> open)
    {
        int block = _blocks++;
        string size = _random.Next(16) switch { < 2 => "roll(99) % 40", 2 => "roll(50) + 1", _ => _random.Next(1, 100).ToString() };
        string call = _random.Next(4) == 0 ? $"calloc(n{block}, 1); mix(p{block}, n{block})" : $"malloc(n{block})";
        _body.Append($"n{block} = {size}; p{block} = {call};\n");
        if (_random.Next(3) == 0)
        {
            _body.Append($"if (!p{block}) {{\n");
            Release(open);
            _body.Append("return; }\n");
        }

        _body.Append(_random.Next(12) == 0 ? $"seen = p{block}; fill(seen, n{block});\n" : $"fill(p{block}, n{block});\n");
        open.Add(block);
    }

    private void Leave(List<int> open, int? loop)
    {
        int kind = _random.Next(loop is null ? 2 : 4);
        _body.Append($"if (roll({(kind == 0 ? "9) == 9" : "6) == 0")}) {{\n");
        Release(kind == 0 ? open.Where(_ => _random.Next(2) == 0) : open.Where(block => kind == 1 || block >= loop));
        _body.Append(kind switch { 0 => "abort(); }\n", 1 => "return; }\n", 2 => "break; }\n", _ => "continue; }\n" });
    }

    /// <summary>Both arms free the same older blocks, each in an order of its own.</summary>
    private void Branch(List<int> open, int[] freed, int? loop, int depth)
    {
        foreach (string arm in new[] { "if (roll(2)) {\n", "else {\n" })
        {
            _body.Append(arm);
            (List<int> inner, int first) = ([.. open], _blocks);
            int[] early = [.. freed.Where(_ => _random.Next(2) == 0)];
            Release(early);
            inner.RemoveAll(early.Contains);
            Sequence(inner, first, loop, depth + 1);
            Release(inner.Where(block => block >= first || freed.Contains(block)));
            _body.Append("}\n");
        }

        open.RemoveAll(freed.Contains);
    }

    /// <summary>A jump into the end of its body makes a loop irreducible.</summary>
    private void Loop(List<int> open, int depth)
    {
        (List<int> inner, int first, int label) = ([.. open], _blocks, _labels++);
        _body.Append($"{(_random.Next(3) == 0 ? $"if (roll(2)) goto in{label};\n" : "")}while (roll(3)) {{\n");
        Sequence(inner, first, first, depth + 1);
        Release(inner.Where(block => block >= first));
        _body.Append($"in{label}: hash++; }}\n");
    }

    private void Release(IEnumerable<int> blocks)
    {
        foreach (int block in blocks.OrderBy(_ => _random.Next()))
        {
            _body.Append($"mix(p{block}, n{block}); free(p{block});\n");
        }
    }
}

namespace Triab.Formats.Llvm;

/// <summary>
/// Finds the qualified name in an Itanium C++ symbol, without template arguments or parameters: <c>std::vector::push_back</c>.
/// It serves declarations, which have no debug information.
/// </summary>
internal sealed class Demangler
{
    private const int MaxDepth = 32;

    private readonly string _text;
    private readonly List<string> _parts = [];
    private int _position;

    private Demangler(string text, int position) => (_text, _position) = (text, position);

    /// <summary>Returns null if the symbol is not mangled, or uses a form that is not known here.</summary>
    public static string? QualifiedName(string symbol)
    {
        if (symbol is not ['_', 'Z', _, _, ..])
        {
            return MicrosoftOperator(symbol);
        }

        string prefix = symbol[2..4] switch
        {
            "TV" => "vtable for ",
            "TT" => "VTT for ",
            "TI" => "typeinfo for ",
            "TS" => "typeinfo name for ",
            "GV" => "guard variable for ",
            _ => "",
        };
        var demangler = new Demangler(symbol, prefix.Length == 0 ? 2 : 4);
        demangler.SkipThunkOffsets();
        return demangler.ReadName(depth: 0) && demangler._parts.Count > 0 ? prefix + string.Join("::", demangler._parts) : null;
    }

    // Of Microsoft's scheme, only the global allocation functions are known.
    private static string? MicrosoftOperator(string symbol) => symbol.Split("@YA")[0] switch
    {
        "??2" => "operator new",
        "??3" => "operator delete",
        "??_U" => "operator new[]",
        "??_V" => "operator delete[]",
        _ => null,
    };

    private char Peek(int ahead = 0) => _position + ahead < _text.Length ? _text[_position + ahead] : '\0';

    private bool Take(string expected)
    {
        bool matches = _position <= _text.Length && _text.AsSpan(_position).StartsWith(expected, StringComparison.Ordinal);
        _position += matches ? expected.Length : 0;
        return matches;
    }

    private bool SkipPast(char last)
    {
        int index = _position <= _text.Length ? _text.IndexOf(last, _position) : -1;
        _position = index < 0 ? _text.Length : index + 1;
        return index >= 0;
    }

    private void SkipThunkOffsets()
    {
        for (int offsets = Take("Th") ? 1 : Take("Tv") ? 2 : 0; offsets > 0; offsets--)
        {
            SkipPast('_');
        }
    }

    private bool ReadName(int depth)
    {
        if (Take("Z"))
        {
            // A local entity: the function with its parameters, and then the entity's own name.
            return depth < MaxDepth && ReadName(depth + 1) && SkipToEnd() && ReadName(depth + 1);
        }

        if (!Take("N"))
        {
            return (Peek() != 'S' || Peek(1) != 't' || ReadPart()) && ReadPart() && (!Take("I") || SkipToEnd());
        }

        while (Peek() is 'r' or 'V' or 'K' or 'R' or 'O')
        {
            _position++;
        }

        while (!Take("E"))
        {
            if (!(Take("I") ? SkipToEnd() : ReadPart()))
            {
                return false;
            }
        }

        return true;
    }

    private bool ReadPart()
    {
        Take("L");
        string? part = char.IsAsciiDigit(Peek()) ? ReadIdentifier() : ReadCode();
        if (part is null)
        {
            return false;
        }

        if (part is not ("__cxx11" or "__1" or "_V2" or "_GLOBAL__N_1"))
        {
            _parts.AddRange(part.Split("::"));
        }

        // ABI tags.
        while (Take("B"))
        {
            ReadIdentifier();
        }

        return true;
    }

    private string? ReadIdentifier()
    {
        int length = 0;
        for (; char.IsAsciiDigit(Peek()) && length <= _text.Length; _position++)
        {
            length = (length * 10) + (Peek() - '0');
        }

        _position += length;
        return length > 0 && _position <= _text.Length ? _text[(_position - length).._position] : null;
    }

    private string? ReadCode()
    {
        string code = $"{Peek()}{Peek(1)}";
        _position += 2;
        return code switch
        {
            ['C', >= '1' and <= '5'] => _parts.LastOrDefault(),
            ['D', >= '0' and <= '5'] when _parts.Count > 0 => "~" + _parts[^1],
            "St" => "std",
            "Sa" => "std::allocator",
            "Sb" or "Ss" => "std::basic_string",
            "Si" => "std::basic_istream",
            "So" => "std::basic_ostream",
            "Sd" => "std::basic_iostream",
            "cv" => Take("b") ? "operator bool" : null,
            _ => OperatorSign(code) is { } sign ? "operator" + sign : null,
        };
    }

    private static string? OperatorSign(string code)
    {
        const string Table = "nw new;na new[];dl delete;da delete[];ps+;ng-;ad&;de*;co~;pl+;mi-;ml*;dv/;rm%;an&;or|;eo^;aS=;pL+=;mI-=;mL*=;"
            + "dV/=;rM%=;aN&=;oR|=;eO^=;ls<<;rs>>;lS<<=;rS>>=;eq==;ne!=;"
            + "lt<;gt>;le<=;ge>=;ss<=>;nt!;aa&&;oo||;pp++;mm--;cm,;pm->*;pt->;cl();ix[]";
        return Array.Find(Table.Split(';'), entry => entry.StartsWith(code, StringComparison.Ordinal))?[code.Length..];
    }

    /// <summary>Passes types and template arguments, up to and including the <c>E</c> that closes the current list.</summary>
    private bool SkipToEnd()
    {
        for (int open = 1; open > 0;)
        {
            if (char.IsAsciiDigit(Peek()))
            {
                if (ReadIdentifier() is null)
                {
                    return false;
                }

                continue;
            }

            char code = Peek();
            _position++;
            switch (code)
            {
                case '\0' or 'X':
                    return false;
                case 'E':
                    open--;
                    break;
                case 'I' or 'N' or 'F' or 'J' or 'Z':
                    open++;
                    break;
                case 'L' when char.IsAsciiLetterLower(Peek()):
                    SkipPast('E');
                    break;
                case 'L':
                    return false;
                case 'S' or 'D' when char.IsAsciiLetterLower(Peek()):
                    _position++;
                    break;
                case 'S' or 'T' or 'A':
                    SkipPast('_');
                    break;
            }
        }

        return true;
    }
}

using System.Text;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Splits a compiler's command line into words. Nothing is expanded or run, and no shell sees it.</summary>
internal static class CommandWords
{
    private const int MaxResponseFiles = 1000;

    public static List<string> Split(string command)
    {
        List<string> words = [];
        StringBuilder? word = null;
        char? quote = null;
        for (int index = 0; index < command.Length; index++)
        {
            char letter = command[index];
            if (quote is null && letter is ' ' or '\t' or '\n' or '\r')
            {
                EndWord();
                continue;
            }

            word ??= new StringBuilder();
            if (letter == quote)
            {
                quote = null;
            }
            else if (quote is null && letter is '"' or '\'')
            {
                quote = letter;
            }
            else if (letter == '\\' && quote != '\'' && index + 1 < command.Length && IsEscapable(command[index + 1], quote))
            {
                word.Append(command[++index]);
            }
            else
            {
                word.Append(letter);
            }
        }

        EndWord();
        return words;

        void EndWord()
        {
            if (word is not null)
            {
                words.Add(word.ToString());
                word = null;
            }
        }
    }

    /// <summary>Replaces each <c>@file</c> by the words in that file.</summary>
    public static List<string> ExpandResponseFiles(IEnumerable<string> words, string directory)
    {
        List<string> expanded = [];
        var pending = new Stack<string>(words.Reverse());
        int files = 0;
        while (pending.TryPop(out string? word))
        {
            if (word is not ['@', _, ..])
            {
                expanded.Add(word);
                continue;
            }

            string path = Path.Combine(directory, word[1..]);
            if (++files > MaxResponseFiles)
            {
                throw new InputException($"more than {MaxResponseFiles} response files were read. Check that {path} does not name itself.");
            }

            if (File.Exists(path))
            {
                foreach (string inner in Enumerable.Reverse(Split(UserFile.ReadText(path))))
                {
                    pending.Push(inner);
                }
            }
            else if (!path.EndsWith(".modmap", StringComparison.Ordinal))
            {
                // CMake writes a .modmap only during the build, and it holds no flag that Triab keeps.
                throw new InputException($"the response file {path} is missing. Run the build once, so that it is written.");
            }
        }

        return expanded;
    }

    // Before a letter or a digit the backslash stays, as in a Windows path or in "\n".
    private static bool IsEscapable(char next, char? quote) =>
        quote is null ? !char.IsLetterOrDigit(next) : next is '"' or '\\' or '$' or '`';
}

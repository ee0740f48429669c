namespace Triab.Ir;

/// <summary>Something the user gave cannot be used. The message names the cause and the remedy, and is shown as it is.</summary>
public sealed class InputException(string message) : Exception(message)
{
    public static InputException At(string path, int line, int column, string message) => new($"{path}:{line}:{column}: {message}");
}

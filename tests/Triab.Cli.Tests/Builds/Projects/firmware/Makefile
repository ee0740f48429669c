FLAGS = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os --specs=nano.specs

all: main.o driver.o start.o
%.o: %.c ; arm-none-eabi-gcc $(FLAGS) -c $<
%.o: %.cpp ; arm-none-eabi-g++ $(FLAGS) -fno-exceptions -c $<
%.o: %.S ; arm-none-eabi-gcc $(FLAGS) -c $<

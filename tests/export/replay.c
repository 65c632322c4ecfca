/* Runs an export named "cell" on standard input. All is in doubles: the five numbers of a start (whether it
 * is the dual filter, and init's arguments), then each row's five (whether it interrupts, and step's). */
#include <stdio.h>

#include "cell.h"

int main(void)
{
    cell_ekf ekf = {0};
    cell_dekf dekf = {0};
    cell_estimate e = {0};
    double in[5];
    int dual = -1;
    while (fread(in, sizeof in, 1, stdin)) {
        const cell_real a = (cell_real)in[1], b = (cell_real)in[2], c = (cell_real)in[3], d = (cell_real)in[4];
        cell_status status;
        if (dual < 0) {
            dual = (int)in[0];
            status = dual ? cell_dekf_init(&dekf, (int)a, b, c, d) : cell_ekf_init(&ekf, (int)a, b, c, d);
        } else {
            if (in[0] && dual) cell_dekf_interrupt(&dekf);
            if (in[0] && !dual) cell_ekf_interrupt(&ekf);
            status = dual ? cell_dekf_step(&dekf, a, b, c, d, &e) : cell_ekf_step(&ekf, a, b, c, d, &e);
        }
        const double out[] = {
            status, e.soc, e.soc_sigma, e.voltage_v, e.capacity_ah, e.capacity_sigma_ah, e.r0_ohm, e.diverged,
        };
        fwrite(out, sizeof out, 1, stdout);
    }
    return 0;
}
